"""Reading text that is UTF-8 in part, or not at all."""

import codecs

#: An error handler that reads each byte that is not UTF-8 as Windows-1252.
STRAY_BYTES = "otcore-stray-bytes"

#: By a file's first bytes. UTF-32's mark starts like UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def wide_encoding(data: bytes) -> str | None:
    """Return the kind of UTF-16 or UTF-32 that a text starts in, with or without its mark."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", data[1:400:2]), ("utf-16-be", data[:400:2])):
        if high_bytes.count(0) > 0.7 * len(high_bytes):
            return encoding
    return None


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES, _as_windows_1252)
