"""Print pip constraints that hold each library at the lowest version pyproject.toml allows."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["dask"]:
    if bound := re.match(r"([\w.-]+)>=([\d.]+)", requirement):
        print(f"{bound[1]}=={bound[2]}")
    elif ";" not in requirement:  # one with a marker only narrows another
        raise SystemExit(f"Give {requirement} a lower bound in pyproject.toml.")
