"""Read what the map's script is sent, independently of that script."""

import json
import zlib

import numpy as np


def unpack(data):
    body = 4 + int.from_bytes(data[:4], "little")

    def array(value):
        if "$array" not in value:
            return value
        kind, start, end = value["$array"]
        return np.frombuffer(data[body + start : body + end], kind.removesuffix("Array").lower())

    return json.loads(data[4:body], object_hook=array)


def inflated(data):
    return unpack(zlib.decompress(data))


def map_message(app):
    """Return the message of the map on an AppTest's page: `names`, `enclosed` and `options`."""
    (found,) = [
        element.proto
        for element in app.get("bidi_component")
        if element.proto.component_name == "otcore_map"
    ]
    return unpack(found.bytes)


def map_picture(app):
    """Return the picture on an AppTest's page, which must have changed in the last run."""
    return inflated(map_message(app)["enclosed"]["picture"])
