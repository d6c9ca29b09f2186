"""Small made-up networks for the readers' tests, laid out in metres on a real map projection."""

import io
import json
import zipfile
from xml.sax.saxutils import quoteattr

import geopandas as gpd
import numpy as np
import shapely
from pyproj import Geod, Transformer

from otcore.sources.load import load_upload

UTM = "EPSG:32632"
EAST, NORTH = 500_000, 5_300_000
_TO_DEGREES = Transformer.from_crs(UTM, "EPSG:4326", always_xy=True)
_SPHERE = Geod(a=6_371_009, b=6_371_009)

#: 1 to 6 are two rows of three, 7 to 9 are bends, and 10 is a dead end.
NODES = {
    **{1: (0, 0), 2: (200, 0), 3: (400, 0), 4: (0, 300), 5: (200, 300), 6: (400, 300)},
    **{7: (100, -80), 8: (300, 340), 9: (430, 150), 10: (-150, 300), 11: (600, 0), 12: (400, 500)},
}
WAYS = {
    101: ([1, 2, 3, 11], {"highway": "primary", "name": "Hauptstraße", "maxspeed": "50"}),
    102: ([10, 4, 5, 8, 6], {"highway": "residential", "name": "Rue de l'Été", "lanes": "2"}),
    103: ([1, 4], {"highway": "secondary", "name": "West Road", "maxspeed": "30 mph"}),
    104: ([2, 5], {"highway": "residential", "name": "Mill Lane", "oneway": "yes"}),
    105: ([3, 9, 6, 12], {"highway": "tertiary", "name": "East Road"}),
    106: ([1, 7, 2], {"highway": "residential", "name": "Crescent"}),
}
#: The town's roads from junction to junction, and the way that each is part of.
ROADS = [
    *(([1, 2], 101), ([2, 3], 101), ([3, 11], 101), ([10, 4], 102), ([4, 5], 102)),
    *(([5, 8, 6], 102), ([1, 4], 103), ([2, 5], 104), ([3, 9, 6], 105), ([6, 12], 105)),
    ([1, 7, 2], 106),
]
JUNCTIONS = sorted({path[end] for path, _ in ROADS for end in (0, -1)})


def lonlat(x, y):
    return tuple(round(value, 7) for value in _TO_DEGREES.transform(EAST + x, NORTH + y))


def line(*points):
    """Return a line in degrees through points in metres, which may have a height."""
    return shapely.LineString([(*lonlat(*point[:2]), *point[2:]) for point in points])


def metres(shape):
    return _SPHERE.geometry_length(shape)


def road_line(path):
    return line(*(NODES[node] for node in path))


def osm_xml(nodes=NODES, ways=WAYS, extra=""):
    rows = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for node, place in nodes.items():
        rows.append('<node id="{}" lon="{}" lat="{}"/>'.format(node, *lonlat(*place)))
    for way, (path, tags) in ways.items():
        rows += [f'<way id="{way}">', *(f'<nd ref="{node}"/>' for node in path)]
        rows += [*(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items()), "</way>"]
    return "\n".join([*rows, extra, "</osm>"])


def overpass_json(**header):
    nodes = [
        {"type": "node", "id": node, "lon": lonlat(*place)[0], "lat": lonlat(*place)[1]}
        for node, place in NODES.items()
    ]
    ways = [{"type": "way", "id": i, "nodes": p, "tags": tags} for i, (p, tags) in WAYS.items()]
    return json.dumps({"version": 0.6, "elements": ways + nodes, **header})


def road_frame():
    rows = [{"u": path[0], "v": path[-1], **WAYS[way][1]} for path, way in ROADS]
    return gpd.GeoDataFrame(rows, geometry=[road_line(path) for path, _ in ROADS], crs=4326)


def node_frame():
    points = [shapely.Point(lonlat(*NODES[node])) for node in JUNCTIONS]
    return gpd.GeoDataFrame({"id": JUNCTIONS}, geometry=points, crs=4326)


def geojson(*features):
    """Write shapes, or pairs of a shape and its properties."""
    pairs = (feature if isinstance(feature, tuple) else (feature, {}) for feature in features)
    rows = [{"type": "Feature", "geometry": s.__geo_interface__, "properties": p} for s, p in pairs]
    return json.dumps({"type": "FeatureCollection", "features": rows})


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", compression) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def shapefile(frame, folder, name="roads", **options):
    """Return a Shapefile's parts by name."""
    frame.to_file(folder / f"{name}.shp", **options)
    return {path.name: path.read_bytes() for path in folder.glob(f"{name}.*")}


def upload(files, **options):
    pairs = [(name, c.encode() if isinstance(c, str) else c) for name, c in files.items()]
    return load_upload(pairs, **options)


def size(network):
    return network.n_nodes, network.n_edges


def said(network, *, warning=None):
    """Return the network's notes as one text: all, or only those that are (not) warnings."""
    return " ".join(note.text for note in network.notes if warning in (None, note.warning))


def assert_is_town(network, *, names=True):
    """Check a network against the town's own description, which no reader has touched."""
    assert size(network) == (len(JUNCTIONS), len(ROADS))
    places = np.array([lonlat(*NODES[node]) for node in JUNCTIONS])
    gaps = np.abs(network.lonlat[:, None] - places).max(axis=2)
    assert gaps.min(axis=1).max() < 1e-6
    ids = np.array(JUNCTIONS)[gaps.argmin(axis=1)]
    ends = np.sort([ids[network.u], ids[network.v]], axis=0).tolist()
    found = sorted(zip(*ends, network.length, network.names, strict=True))
    expected = sorted(
        (*sorted((path[0], path[-1])), metres(road_line(path)), WAYS[way][1]["name"])
        for path, way in ROADS
    )
    assert [road[:2] for road in found] == [road[:2] for road in expected]
    np.testing.assert_allclose([r[2] for r in found], [r[2] for r in expected], rtol=1e-4)
    if names:
        assert [road[3] for road in found] == [road[3] for road in expected]


def entries(network):
    """Return the share of each zone's trips that enters at each junction, by their names."""
    zones = network.zones
    found = {code: {} for code in zones.codes}
    for zone, node, share in zip(zones.zone, zones.node, zones.share, strict=True):
        found[zones.codes[zone]][network.node_ids[node]] = share
    return found
