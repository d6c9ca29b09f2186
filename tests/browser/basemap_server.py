"""MapLibre styles on loopback: a ground, a park that lies on Denver's hub, and raster tiles."""

import io
import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from PIL import Image

GROUNDS = {"light": (250, 240, 200), "dark": (40, 20, 60)}
PARK = (90, 200, 60)
CREDIT = "© Loopback Maps"


def _style(theme, url, lon, lat):
    east, north = 0.003, 0.002
    ring = [
        [lon + x * east, lat + y * north] for x, y in [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
    ]
    tiles = {"type": "raster", "tiles": [f"{url}/{theme}/{{z}}/{{x}}/{{y}}.png"], "tileSize": 512}
    return {
        "version": 8,
        "sources": {
            "tiles": tiles | {"attribution": f'<a href="{url}">{CREDIT}</a>'},
            "park": {"type": "geojson", "data": {"type": "Polygon", "coordinates": [ring]}},
        },
        "layers": [
            {"id": "tiles", "type": "raster", "source": "tiles"},
            {"id": "park", "type": "fill", "source": "park", "paint": {"fill-color": f"rgb{PARK}"}},
        ],
    }


@contextmanager
def basemap_server(lon, lat):
    """Yield the address under which /light.json and /dark.json have their park at a place."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            theme = self.path.split("/")[1].removesuffix(".json")
            body = io.BytesIO()
            if theme in GROUNDS and self.path.endswith(".png"):
                Image.new("RGB", (8, 8), GROUNDS[theme]).save(body, "PNG")
            elif theme in GROUNDS:
                body.write(json.dumps(_style(theme, url, lon, lat)).encode())
            self.send_response(200 if theme in GROUNDS else 404)
            self.send_header("Access-Control-Allow-Origin", "*")
            self.end_headers()
            self.wfile.write(body.getvalue())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield url
        server.shutdown()
