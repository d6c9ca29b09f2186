"""JSON files, however they were saved."""

import json
from typing import Any

from otcore.errors import InputError
from otcore.network import Note
from otcore.sources import limits
from otcore.sources.files.inputs import InputFile, damaged
from otcore.sources.files.rows import decode

#: What walking through a document raises where it does not have the expected shape.
MALFORMED = (AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError)


def read_json(file: InputFile, what: str) -> tuple[Any, list[Note]]:
    """Return the document, or a list of them if each line has one, and what was assumed."""
    limits.check_text_size(file.path.stat().st_size, file.name)
    try:
        data = file.path.read_bytes().replace(b"\x1e{", b"{")
        text, notes = decode(data, file.name, file.encoding)
        document = _parse(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{file.name} is cut short or not valid JSON, at line {error.lineno}, column "
            f"{error.colno}. Correct it there, or export it again."
        ) from None
    except (ValueError, RecursionError):
        raise damaged(file.name, what) from None
    return document, notes


def _parse(text: str) -> Any:
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data" or text[: error.pos].strip().count("\n"):
            raise
    return [json.loads(line) for line in text.split("\n") if line.strip()]
