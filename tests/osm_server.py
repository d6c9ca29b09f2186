"""A loopback stand-in for Nominatim and Overpass that replays replies and acts out failures.

    with OsmServer.replaying(shared / "data" / "piedmont_replies") as server:
        environment = {**os.environ, **server.env}
        server.overpass = [busy(429, retry_after=1), server.roads]

A behaviour is a function of the request handler. Each endpoint plays its list of behaviours in
order, and repeats the last.
"""

import json
import select
import socket
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import shapely


def grid_roads():
    """Four by four streets that all stick out: 16 crossings, 16 dead ends and 40 roads."""
    nodes = [
        {"type": "node", "id": 100 + 10 * i + j, "lat": 50 + i / 1000, "lon": 10 + j / 1000}
        for i in range(6)
        for j in range(6)
    ]
    lines = [[100 + 10 * i + j for j in range(6)] for i in range(1, 5)]
    lines += [[100 + 10 * i + j for i in range(6)] for j in range(1, 5)]
    ways = [
        {"type": "way", "id": number, "nodes": line, "tags": {"highway": "primary"}}
        for number, line in enumerate(lines, start=1)
    ]
    return {"elements": nodes + ways}


def match(name, shape, kind="town", region="Hesse"):
    centre = shapely.get_parts(shape)[0].centroid
    return {
        "name": name,
        "display_name": f"{name}, {region}",
        "addresstype": kind,
        "lat": str(centre.y),
        "lon": str(centre.x),
        "geojson": shapely.geometry.mapping(shape),
    }


def reply(content, status=200, headers=None):
    """Answer with bytes, or with a value as JSON."""
    body = content if isinstance(content, bytes) else json.dumps(content).encode()

    def act(handler):
        handler.begin(status, {"Content-Length": len(body), **(headers or {})})
        handler.wfile.write(body)

    return act


def busy(status=429, retry_after=None):
    headers = {} if retry_after is None else {"Retry-After": retry_after}
    return reply(b"<html>Too busy</html>", status, headers)


def partial(roads):
    """Status 200 with some of the data and a remark, as from a query that ran out of time."""
    remark = 'runtime error: Query timed out in "print" at line 1 after 181 seconds.'
    return reply({**roads, "elements": roads["elements"][:-3], "remark": remark})


def sign_in_page(handler):
    reply(b"<html>Sign in to use this Wi-Fi</html>")(handler)


def cut_off(handler):
    handler.begin(200, {"Content-Length": 100_000})
    handler.wfile.write(b'{"elements": [')


def stall(handler):
    cut_off(handler)
    hang(handler)


def hang(handler):
    """Say nothing until the client hangs up."""
    while not handler.server.released.is_set():
        if select.select([handler.connection], [], [], 0.01)[0]:
            handler.server.hung_up.set()
            return


def hang_up(handler):
    handler.connection.shutdown(socket.SHUT_RDWR)


def env_for(url):
    return {"OTCORE_NOMINATIM_URL": url, "OTCORE_OVERPASS_URL": f"{url}/api"}


def use(monkeypatch, env):
    for name, value in env.items():
        monkeypatch.setenv(name, value)


@contextmanager
def offline(*, silent=False):
    """Yield the variables for a port that refuses connections or, if silent, accepts none."""
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if silent:
            port.listen(0)
        yield env_for(f"http://127.0.0.1:{port.getsockname()[1]}")


@dataclass
class Request:
    endpoint: str
    fields: dict
    headers: dict
    time: float


class OsmServer(ThreadingHTTPServer):
    """`places` and `roads` are the good behaviours; `requests` is what has been asked."""

    def __init__(self, places, roads):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.places, self.roads = reply(places), reply(roads)
        self.nominatim, self.overpass = [self.places], [self.roads]
        self.status = [reply(b"Rate limit: 2\n2 slots available now.\n")]
        self.requests = []
        self.released = threading.Event()
        self.hung_up = threading.Event()
        self.lock = threading.Lock()
        self.env = env_for(f"http://127.0.0.1:{self.server_port}")

    @classmethod
    def replaying(cls, folder):
        return cls(*((folder / name).read_bytes() for name in ("nominatim.json", "overpass.json")))

    def asked(self, endpoint):
        """The requests to "search", "interpreter" or "status"."""
        return [request for request in self.requests if request.endpoint == endpoint]

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.released.set()
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.play(urlsplit(self.path).query)

    def do_POST(self):
        self.play(self.rfile.read(int(self.headers["Content-Length"])).decode())

    def play(self, query):
        server, path = self.server, urlsplit(self.path).path
        scripts = {
            "/search": server.nominatim,
            "/api/interpreter": server.overpass,
            "/api/status": server.status,
        }
        script = scripts.get(path, [reply(b"Not found", 404)])
        fields, headers = dict(parse_qsl(query)), dict(self.headers)
        with server.lock:
            server.requests.append(Request(path.split("/")[-1], fields, headers, time.monotonic()))
            act = script.pop(0) if len(script) > 1 else script[0]
        with suppress(ConnectionError):  # a client may give up
            act(self)

    def begin(self, status, headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()

    def log_message(self, *_):
        pass
