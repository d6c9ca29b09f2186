"""Where otcore's own files are, and how it writes a user's."""

import os
import uuid
from pathlib import Path

from otcore.errors import InputError

_PACKAGE = Path(__file__).resolve().parents[1]

#: Holds app.py, pages/ and assets/: inside the package once installed, else the checkout.
APP_ROOT = _PACKAGE / "_app" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parent
ASSETS = APP_ROOT / "assets"


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Write a file so that a crash or a full disk leaves the previous one whole."""
    target = Path(path)
    draft = target.parent / f".otcore-{uuid.uuid4().hex}.part"
    try:
        try:
            with draft.open("wb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror}. Choose a file in a folder that exists "
            "and that you may write to, and close any program that has it open."
        ) from error
