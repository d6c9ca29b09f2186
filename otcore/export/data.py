"""A row for each road, for a spreadsheet or a GIS."""

import io
import json

import numpy as np
import pandas as pd
import shapely

from otcore._support.text import cell, one_line
from otcore.comparison import Comparison
from otcore.explain import wording
from otcore.network import Network

DATA_TYPES = {
    ".csv": "text/csv",
    ".geojson": "application/geo+json",
    ".gpkg": "application/geopackage+sqlite3",
}

_TEXT_COLUMNS = ["from_junction", "to_junction", "name", "class"]
_LONGEST_EXCEL_CELL = 32_767


def road_table(result: Comparison) -> pd.DataFrame:
    """Return each road's numbers in both cases. `capacity` is NaN where it has no limit."""
    network, before, after = result.network, result.baseline, result.constrained
    ids = np.array([one_line(name) for name in network.node_ids], dtype=object)
    return pd.DataFrame(
        {
            "road": np.arange(network.n_edges),
            "from_junction": ids[network.u],
            "to_junction": ids[network.v],
            "name": [one_line(name) for name in network.names],
            "class": [one_line(kind) for kind in network.classes],
            "length_m": network.length,
            "conductivity_unconstrained": before.conductivity,
            "conductivity_constrained": after.conductivity,
            "traffic_unconstrained": before.traffic,
            "traffic_constrained": after.traffic,
            "trips_unconstrained": before.trips,
            "trips_constrained": after.trips,
            "trips_change": result.change,
            "capacity": np.where(np.isfinite(result.capacity), result.capacity, np.nan),
            "at_capacity": after.at_capacity.astype(np.int32),
            "closed": result.closed.astype(np.int32),
            "shadow_price": after.capacity_price,
        }
    )


def data_bytes(result: Comparison, extension: str) -> bytes:
    """Return the `road_table` as one of the `DATA_TYPES`."""
    network, table = result.network, road_table(result)
    if extension == ".csv":
        return _csv(network, table)
    # GeoPandas is slow to import, and only these two formats need it.
    import geopandas

    roads = geopandas.GeoDataFrame(table, geometry=_lines(network), crs="EPSG:4326")
    about = one_line("; ".join([network.title, *wording.parameter_lines(result)]))
    about = " ".join([f"{about}.", *wording.cautions(result)])
    credit = one_line(network.credit)
    if extension == ".geojson":
        head = {"type": "FeatureCollection", "description": about, "attribution": credit}
        collection = head | roads.to_geo_dict(drop_id=True)
        return json.dumps(collection, ensure_ascii=False, separators=(",", ":")).encode()
    stream = io.BytesIO()
    roads.to_file(
        stream,
        driver="GPKG",
        layer="roads",
        engine="pyogrio",
        layer_metadata={"DESCRIPTION": f"{about} {credit}".strip()},
        # Older QGIS releases warn about any later version.
        dataset_options={"VERSION": "1.2"},
    )
    return stream.getvalue()


def _csv(network: Network, table: pd.DataFrame) -> bytes:
    table[_TEXT_COLUMNS] = table[_TEXT_COLUMNS].map(cell)
    if network.lonlat is not None:
        table["wkt"] = [_short_wkt(line) for line in _lines(network)]
    text = table.to_csv(index=False, float_format="%.8g", lineterminator="\r\n")
    # Without the byte-order mark, Excel reads UTF-8 as a local code page.
    return text.encode("utf-8-sig")


def _lines(network: Network) -> np.ndarray:
    points, offsets = network.shapes()
    road = np.repeat(np.arange(network.n_edges), np.diff(offsets))
    return shapely.linestrings(points.round(7), indices=road)


def _short_wkt(line: shapely.LineString) -> str:
    """Simplify a shape until it fits one cell, or Excel would spill it over the next row."""
    tolerance = 1e-6
    while len(text := shapely.to_wkt(line, rounding_precision=7)) > _LONGEST_EXCEL_CELL:
        line, tolerance = line.simplify(tolerance), 2 * tolerance
    return text
