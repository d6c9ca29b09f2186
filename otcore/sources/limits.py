"""How large an input may be. Each limit is several times what a metropolitan area needs."""

from otcore.errors import LimitError

MEGABYTE = 1024 * 1024

MAX_UPLOAD_BYTES = 200 * MEGABYTE
MAX_UNPACKED_BYTES = 1024 * MEGABYTE
#: For JSON and tables, which take about ten times their size in memory.
MAX_TEXT_BYTES = 300 * MEGABYTE
MAX_ARCHIVE_FILES = 1_000
MAX_JUNCTIONS = 300_000
#: Counted as read, when each direction and each piece of a road may still be its own row.
MAX_ROAD_PIECES = 2_000_000
MAX_SHAPE_POINTS = 6_000_000

_REMEDY = "Cut out a smaller area, or keep only the main roads."


def check_upload_size(size: int, name: str) -> None:
    """Refuse an upload of more than `MAX_UPLOAD_BYTES`."""
    if size > MAX_UPLOAD_BYTES:
        raise LimitError(
            f"{name} is {size / MEGABYTE:,.0f} MB, over the upload limit of "
            f"{MAX_UPLOAD_BYTES / MEGABYTE:,.0f} MB. {_REMEDY}"
        )


def check_unpacked_size(size: int, name: str) -> None:
    """Refuse a file, or an archive's content, of more than `MAX_UNPACKED_BYTES`."""
    if size > MAX_UNPACKED_BYTES:
        raise LimitError(
            f"{name} holds more than the limit of {MAX_UNPACKED_BYTES / MEGABYTE:,.0f} MB "
            f"of unpacked data. {_REMEDY}"
        )


def check_text_size(size: int, name: str) -> None:
    """Refuse a JSON file or a table of more than `MAX_TEXT_BYTES`."""
    if size > MAX_TEXT_BYTES:
        raise LimitError(
            f"{name} is over the limit of {MAX_TEXT_BYTES / MEGABYTE:,.0f} MB for JSON and "
            "tables. Save it as a GeoPackage, or cut out a smaller area."
        )


def check_archive_files(count: int, name: str) -> None:
    """Refuse an archive of more than `MAX_ARCHIVE_FILES` files."""
    if count > MAX_ARCHIVE_FILES:
        raise LimitError(
            f"{name} holds {count:,} files, over the limit of {MAX_ARCHIVE_FILES:,}. "
            "Pack only the files that you want to load."
        )


def check_junctions(count: int) -> None:
    """Refuse a network of more than `MAX_JUNCTIONS` junctions."""
    _check_count(count, MAX_JUNCTIONS, "junctions")


def check_road_pieces(count: int) -> None:
    """Refuse a source of more than `MAX_ROAD_PIECES` edges or features."""
    _check_count(count, MAX_ROAD_PIECES, "road pieces or features")


def check_shape_points(count: int) -> None:
    """Refuse a source whose roads are drawn through more than `MAX_SHAPE_POINTS` points."""
    _check_count(count, MAX_SHAPE_POINTS, "shape points")


def _check_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise LimitError(f"The network has more than the limit of {limit:,} {what}. {_REMEDY}")
