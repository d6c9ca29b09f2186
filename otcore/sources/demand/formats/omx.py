"""Open Matrix (OMX) files: HDF5 with matrices under /data and the zones' codes under /lookup.

HDF5 can link to other files, or keep a matrix's bytes in one. Neither is followed.
"""

import math
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from otcore._support.arrays import Floats, Ints
from otcore.errors import InputError, OtcoreError
from otcore.network import Note
from otcore.sources.demand.codes import KnownCodes
from otcore.sources.demand.columns.quantities import measures_something_else, which_column
from otcore.sources.demand.formats import sheet as sheets
from otcore.sources.demand.formats.sheet import Matrix, Sheet
from otcore.sources.demand.questions import AmbiguousZonesError, Answers
from otcore.sources.files.inputs import damaged, display_name
from otcore.sources.files.tables import plain_id, quoted

_BLOCK_ROWS = 256
_LONGEST_CODE = 1_000


def read_omx(path: Path, name: str, answers: Answers, known: KnownCodes) -> Sheet:
    """Return the filled cells of the matrix that `answers.column` names, or of the only one."""
    try:
        with h5py.File(path, "r") as file:
            title, matrix = _choose_matrix(_datasets(file, "data"), name, answers.column)
            sheets.check_matrix_zones(max(matrix.shape), name)
            lookups = _lookups(_datasets(file, "lookup"), matrix.shape)
            sides = [_codes(lookups, size, name, answers, known) for size in matrix.shape]
            rows, columns, trips = _cells(matrix, name)
    except OtcoreError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError):
        raise damaged(name, "an OMX file with the usual (zlib) compression") from None
    if not len(trips):
        raise InputError(f"{name} has no trips to use: all of {quoted(title)} is 0.")
    (row_codes, source), (column_codes, _) = sides
    note = Note(f"The matrix {quoted(title)} was read, with {source}.")
    table = sheets.matrix_table(
        name, (row_codes, rows), (column_codes, columns), trips, rows + 1, [note], "row"
    )
    return Sheet(title, table, matrix=Matrix(trips, "zone"))


def _member(group: Any, key: str) -> Any:
    return group[key] if isinstance(group.get(key, getlink=True), h5py.HardLink) else None


def _datasets(file: h5py.File, folder: str) -> dict[str, h5py.Dataset]:
    group = _member(file, folder)
    if not isinstance(group, h5py.Group):
        return {}
    members = {display_name(key): _member(group, key) for key in group}
    return {
        key: member
        for key, member in members.items()
        if isinstance(member, h5py.Dataset)
        and not (member.is_virtual or member.external)
        and math.prod(member.chunks or ()) <= sheets.MAX_MATRIX_ZONES**2
    }


def _choose_matrix(
    datasets: dict[str, h5py.Dataset], name: str, wanted: str | None
) -> tuple[str, h5py.Dataset]:
    titles = [key for key, data in datasets.items() if data.ndim == 2 and data.dtype.kind in "iuf"]
    if not titles:
        raise InputError(f"{name} is HDF5, but holds no OMX matrix. Export it again as OMX.")
    if wanted is not None:
        named = [title for title in titles if title.casefold() == wanted.casefold()]
        if not named:
            raise which_column(f"{name} has no matrix {quoted(wanted)}", titles)
        title = wanted if wanted in named else named[0]
    elif len(titles) > 1:
        raise which_column(f"{name} has several matrices that could hold the trips", titles)
    elif measures_something_else(titles[0]):
        raise which_column(f"The only matrix in {name} does not seem to hold trips", titles)
    else:
        title = titles[0]
    return title, datasets[title]


def _lookups(datasets: dict[str, h5py.Dataset], sizes: tuple[int, ...]) -> dict[str, list[str]]:
    """Return the lookups that give each zone a code of its own: others group zones."""
    lookups = {
        key: [_code(value) for value in data[()].tolist()]
        for key, data in datasets.items()
        if data.ndim == 1 and len(data) in sizes and data.dtype.itemsize <= _LONGEST_CODE
    }
    return {key: codes for key, codes in lookups.items() if len(set(codes)) == len(codes)}


def _code(value: object) -> str:
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return plain_id(text.strip())


def _codes(
    lookups: dict[str, list[str]], size: int, name: str, answers: Answers, known: KnownCodes
) -> tuple[list[str], str]:
    """Return the codes along one side, and where they come from."""
    fitting = {key: codes for key, codes in lookups.items() if len(codes) == size}
    if not fitting:
        return [str(zone + 1) for zone in range(size)], "its zones numbered from 1"
    if answers.zones_column in fitting:
        best = [str(answers.zones_column)]
    else:
        shares = {key: known.share(codes) for key, codes in fitting.items()}
        best = [key for key, share in shares.items() if share == max(shares.values())]
    if any(fitting[key] != fitting[best[0]] for key in best):
        raise AmbiguousZonesError(f"{name} has several lookups that could hold the codes", best)
    return fitting[best[0]], f"the codes in its lookup {quoted(best[0])}"


def _cells(matrix: h5py.Dataset, name: str) -> tuple[Ints, Ints, Floats]:
    """Read in blocks, so that a matrix with too many pairs is refused early."""
    places, trips, found = [np.empty(0, np.int64)], [np.empty(0)], 0
    missing = matrix.attrs.get("NA")
    for first in range(0, len(matrix), _BLOCK_ROWS):
        block = matrix[first : first + _BLOCK_ROWS].astype(np.float64).ravel()
        filled = (block != 0) & ~np.isnan(block)
        if isinstance(missing, np.number):
            filled &= block != missing
        found += int(filled.sum())
        sheets.check_rows(found, name, "pairs with trips")
        places.append(np.flatnonzero(filled) + first * matrix.shape[1])
        trips.append(block[filled])
    rows, columns = np.divmod(np.concatenate(places), max(matrix.shape[1], 1))
    return rows, columns, np.concatenate(trips)
