"""Download a road network from OpenStreetMap, through OSMnx."""

from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any

import shapely

from otcore._support.arrays import digest
from otcore.choices import MODES
from otcore.errors import InputError, OtcoreError
from otcore.network import OSM_CREDIT, Network, Note
from otcore.sources import store
from otcore.sources.download.area import (
    DEFAULT_RADIUS,
    LARGE_KM2,
    MAX_KM2,
    Area,
    around_point,
    check_size,
    in_bbox,
)
from otcore.sources.download.attempt import Busy, failure
from otcore.sources.download.place import find_place
from otcore.sources.download.retry import Progress, ask
from otcore.sources.download.settings import OVERPASS
from otcore.sources.load import load_network
from otcore.sources.roads.osm.rules import MAIN_ROAD_CLASSES, check_mode

__all__ = [
    "DEFAULT_RADIUS",
    "LARGE_KM2",
    "MAX_KM2",
    "MODES",
    "Area",
    "around_point",
    "download_key",
    "download_network",
    "find_place",
    "in_bbox",
]


def download_network(
    area: Area,
    *,
    mode: str = "drive",
    main_roads: bool = False,
    refresh: bool = False,
    progress: Progress | None = None,
) -> Network:
    """Return the cleaned network of an area, and store it for the next such request.

    Parameters
    ----------
    area
        From `find_place`, `around_point` or `in_bbox`.
    mode
        "drive", "bike" or "walk".
    main_roads
        Keep only the classes in `MAIN_ROAD_CLASSES`.
    refresh
        Download again, although this request is stored. A failure leaves the stored copy.
    progress
        Called in the caller's thread, about once a second, with a line of plain text. Whatever
        it raises stops the download and is passed on.
    """
    if not isinstance(area, Area):
        raise InputError("Give one area from find_place, around_point or in_bbox.")
    check_mode(mode)
    check_size(area.label, area.km2)
    report = progress or (lambda message: None)
    key = download_key(area, mode=mode, main_roads=main_roads)
    if not refresh and (stored := _stored(key)):
        report("Using the stored download")
        return stored

    report("Preparing the download")
    graph = _fetch_graph(area, mode, main_roads, progress)
    report("Cleaning the road network")
    network = _labelled(load_network(graph, mode=mode), area, mode, main_roads)
    try:
        store.save_download(key, network, mode=mode, main_roads=main_roads)
    except InputError:
        note = Note(
            f"The download could not be stored in {store.data_dir()}. To keep downloads, free "
            "some space or set OTCORE_DATA_DIR to a folder that you may write to.",
            warning=True,
        )
        return replace(network, notes=(*network.notes, note))
    return network


def download_key(area: Area, *, mode: str = "drive", main_roads: bool = False) -> str:
    """Return the key under which this request is, or would be, in `store.list_downloads`."""
    return digest(shapely.get_coordinates(area.polygon).round(7), mode, bool(main_roads))


def _stored(key: str) -> Network | None:
    with suppress(InputError):  # absent or damaged: either way it is downloaded anew
        return store.open_download(key)
    return None


def _fetch_graph(area: Area, mode: str, main_roads: bool, progress: Progress | None) -> Any:
    import osmnx

    def call() -> Any:
        try:
            return osmnx.graph_from_polygon(
                area.polygon,
                network_type=mode,
                custom_filter=_main_road_filter(mode) if main_roads else None,
                retain_all=True,  # the cleaning step drops loose parts, and says so
            )
        except (OtcoreError, Busy, OSError):
            raise
        except ValueError as error:  # OSMnx's way of saying that nothing is left
            raise _no_roads(area, mode, main_roads) from error
        except (KeyError, TypeError) as error:
            raise failure(f"the reply from {OVERPASS} is not usable map data") from error

    graph = ask(OVERPASS, call, progress, large=area.is_large)
    if not graph.number_of_edges():
        raise _no_roads(area, mode, main_roads)
    return graph


def _main_road_filter(mode: str) -> str:
    from osmnx._overpass import _get_network_filter

    return f'{_get_network_filter(mode)}["highway"~"^({"|".join(sorted(MAIN_ROAD_CLASSES))})$"]'


def _no_roads(area: Area, mode: str, main_roads: bool) -> InputError:
    roads, remedy = (
        ("main roads", "Include all roads, choose") if main_roads else ("roads", "Choose")
    )
    return InputError(
        f"OpenStreetMap has no {roads} to {mode} on in this area ({area.label}). "
        f"{remedy} a larger area, or check that latitude and longitude are not swapped."
    )


def _labelled(network: Network, area: Area, mode: str, main_roads: bool) -> Network:
    choices = [mode] * (mode != "drive") + ["main roads"] * bool(main_roads)
    title = f"{area.title} ({', '.join(choices)})" if choices else area.title
    origin = Note(f"Downloaded on {date.today()}: {area.label}, {area.km2:,.1f} km².")
    notes = (origin, *area.notes, *network.notes)
    return replace(network, title=title, credit=OSM_CREDIT, notes=notes)
