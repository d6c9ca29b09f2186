"""The released code in a temporary folder, so that one run can time it beside today's."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

RELEASE = "b33e671"
ROOT = Path(__file__).parents[1]


@contextmanager
def checkout() -> Iterator[Path]:
    """Yield a folder that holds the release's files. Its kernels compile on first use."""
    with tempfile.TemporaryDirectory() as name:
        archive, folder = Path(name) / "release.zip", Path(name) / RELEASE
        command = ["git", "archive", f"--output={archive}", RELEASE]
        if subprocess.run(command, cwd=ROOT, check=False).returncode:
            raise SystemExit(f"This benchmark needs a full clone, with commit {RELEASE} in it.")
        shutil.unpack_archive(archive, folder)
        yield folder


def environment(folder: Path) -> dict[str, str]:
    """Return variables with which a process started in `folder` imports that folder's otcore."""
    return {**os.environ, "PYTHONPATH": str(folder)}
