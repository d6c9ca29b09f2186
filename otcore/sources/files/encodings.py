"""Reading text that is UTF-8 in part, or not at all."""

import codecs

#: An error handler that reads each byte that is not UTF-8 as Windows-1252.
STRAY_BYTES = "otcore-stray-bytes"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES, _as_windows_1252)
