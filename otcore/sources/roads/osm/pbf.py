"""OpenStreetMap extracts in the PBF format.

Visiting each node of each way from Python takes several times longer than reading the file. So
libosmium writes the highways, with their nodes' positions, in its one-line-per-way OPL format,
and that text is parsed in bulk.
"""

import io
import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

import numpy as np
import osmium
import pandas as pd

from otcore._support.arrays import Floats, Ints
from otcore.errors import InputError
from otcore.sources import limits
from otcore.sources.files.inputs import InputFile, damaged, new_path
from otcore.sources.roads.osm.ways import Tags, Wanted, Ways

_ESCAPED = re.compile("%([0-9a-f]+)%")
_NODES_TO_CSV = bytes.maketrans(b",xy", b"\n,,")


def read_pbf(file: InputFile, scratch: Path, wanted: Wanted) -> Ways:
    """Return the highways whose tags are wanted."""
    limits.check_unpacked_size(_unpacked_size(file), file.name)
    source, listing = osmium.io.File(str(file.path), "pbf"), new_path(scratch)
    try:
        _list_highways(source, listing, file.name)
        tags, tagged, node_lists, others = _select_roads(listing, wanted)
        way, ids, lonlat = _parse_nodes(node_lists)
        _place_unsaved_nodes(source, ids, lonlat)
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, OverflowError, osmium.InvalidLocationError):
        raise damaged(file.name, "OpenStreetMap data") from None
    return Ways(tags, tagged, way, ids, lonlat, others)


def _list_highways(source: osmium.io.File, listing: Path, name: str) -> None:
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    # Nodes get a pass of their own, since an unsorted file may have them after the ways.
    with osmium.io.Reader(source, osmium.osm.NODE) as reader:
        header = reader.header()
        if header.has_multiple_object_versions:
            raise InputError(
                f"{name} holds the map's whole history. Supply an ordinary extract, or make one "
                "with osmium time-filter."
            )
        osmium.apply(reader, locations)
    # Such a file leaves out its plain nodes, so looking them up would erase what its ways hold.
    placed = any(header.get(f"pbf_optional_feature_{i}") == "LocationsOnWays" for i in range(4))
    steps = [osmium.filter.KeyFilter("highway"), *([] if placed else [locations])]
    target = osmium.io.File(str(listing), "opl,add_metadata=false,locations_on_ways=true")
    with osmium.io.Reader(source, osmium.osm.WAY) as reader, osmium.SimpleWriter(target) as writer:
        osmium.apply(reader, *steps, writer)


def _select_roads(listing: Path, wanted: Wanted) -> tuple[list[Tags], Ints, list[bytes], int]:
    """Return the sets of tags, each road's set and node list, and how many others there are."""
    sets: list[Tags] = []

    @lru_cache(maxsize=100_000)
    def set_number(text: bytes) -> int | None:
        tags = dict(pair.split("=") for pair in text[1:].decode().split(","))
        if b"%" in text:
            tags = {key: _unescape(value) if "%" in value else value for key, value in tags.items()}
        if not wanted(tags):
            return None
        sets.append(tags)
        return len(sets) - 1

    tagged, node_lists, others, points = [], [], 0, 0
    with listing.open("rb") as stream:
        while lines := stream.readlines(limits.MEGABYTE):
            for _, text, nodes in map(bytes.split, lines):
                if len(nodes) > 1 and (number := set_number(text)) is not None:
                    tagged.append(number)
                    node_lists.append(nodes)
                    points += nodes.count(b"n")
                else:
                    others += 1
            limits.check_shape_points(points)
    return sets, np.array(tagged, dtype=np.int64), node_lists, others


def _unescape(text: str) -> str:
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text)


def _parse_nodes(node_lists: list[bytes]) -> tuple[Ints, Ints, Floats]:
    """Turn lists like ``Nn7x2.5y48.1,n8xy`` into each node's way, id and position (or NaN)."""
    way = np.repeat(np.arange(len(node_lists)), [nodes.count(b"n") for nodes in node_lists])
    text = b",".join(node_lists).translate(_NODES_TO_CSV, b"Nn")
    types = {"id": np.int64, "lon": np.float64, "lat": np.float64}
    table = pd.read_csv(io.BytesIO(text), names=list(types), dtype=types)
    return way, table["id"].to_numpy(), table[["lon", "lat"]].to_numpy(copy=True)


def _place_unsaved_nodes(source: osmium.io.File, ids: Ints, lonlat: Floats) -> None:
    """Look up the negative ids that editors give new nodes, which libosmium does not index."""
    unsaved = np.flatnonzero(ids < 0)
    if len(unsaved):
        nodes = osmium.FileProcessor(source, osmium.osm.NODE)
        found = {n.id: (n.lon, n.lat) for n in nodes if n.id < 0 and n.location.valid()}  # type: ignore[union-attr]
        lonlat[unsaved] = [found.get(node, (np.nan, np.nan)) for node in ids[unsaved].tolist()]


def _unpacked_size(file: InputFile) -> int:
    """Add up the sizes that a PBF file's blocks declare, without unpacking any."""
    total, end = 0, file.path.stat().st_size
    with file.path.open("rb") as stream:
        try:
            while prefix := stream.read(4):
                header = stream.read(min(int.from_bytes(prefix, "big"), 65536))
                packed = dict(_integer_fields(header))[3]  # BlobHeader.datasize
                if stream.tell() + packed > end:
                    raise damaged(file.name, "OpenStreetMap data")
                total += dict(_integer_fields(stream.read(packed))).get(2, packed)  # Blob.raw_size
        except (KeyError, IndexError):
            raise damaged(file.name, "OpenStreetMap data") from None
    return total


def _integer_fields(message: bytes) -> Iterator[tuple[int, int]]:
    """Yield the number and value of each integer in a flat Protocol Buffers message."""
    at = 0
    while at < len(message):
        key, at = _varint(message, at)
        value, at = _varint(message, at)
        if key & 7:
            at += value  # the length of a string
        else:
            yield key >> 3, value


def _varint(data: bytes, start: int) -> tuple[int, int]:
    value = 0
    for offset, byte in enumerate(data[start : start + 10]):
        value |= (byte & 127) << (7 * offset)
        if byte < 128:
            return value, start + offset + 1
    raise IndexError(start)
