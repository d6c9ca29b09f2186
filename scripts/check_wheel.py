"""`python scripts/check_wheel.py WHEEL`: fail if it lacks a file of the package or of the app."""

import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]

package = ROOT.glob("otcore/**/*")
app = [
    ROOT / "app.py",
    *(p for d in ("pages", "assets", ".streamlit") for p in ROOT.glob(f"{d}/**/*")),
]
wanted = {
    prefix + path.relative_to(ROOT).as_posix()
    for prefix, paths in (("", package), ("otcore/_app/", app))
    for path in paths
    if path.is_file() and "__pycache__" not in path.parts
}
with zipfile.ZipFile(sys.argv[1]) as wheel:
    if missing := wanted - set(wheel.namelist()):
        sys.exit(f"The wheel lacks {', '.join(sorted(missing))}.")
print(f"The wheel holds all {len(wanted)} files.")
