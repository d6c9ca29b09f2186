"""The real OSMnx code against a loopback server. No test here may reach another host."""

import json
import math
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate
from types import SimpleNamespace

import numpy as np
import osmnx
import pytest
import shapely

from otcore.errors import DownloadError, InputError, LimitError
from otcore.sources import store
from otcore.sources.download import (
    around_point,
    attempt,
    download_key,
    download_network,
    find_place,
    in_bbox,
    retry,
)
from tests import osm_server
from tests.osm_server import OsmServer, busy, reply

TOWN = in_bbox(9.99, 49.99, 10.02, 50.02)
WAYS_OUT = "samples or upload"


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


def use(monkeypatch, env):
    for name, value in env.items():
        monkeypatch.setenv(name, value)


def wait_for_workers():
    for thread in threading.enumerate():
        if thread.name == "otcore-fetch":
            thread.join()


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(retry, "_not_before", {})
    monkeypatch.setattr(retry, "_last_search", None)
    monkeypatch.setattr(retry, "TICK_SECONDS", 0.01)
    monkeypatch.setattr(osmnx._nominatim, "time", SimpleNamespace(sleep=lambda seconds: None))
    with OsmServer([match("Town", TOWN.polygon)], grid_roads()) as server:
        use(monkeypatch, server.env)
        yield server
    wait_for_workers()


@pytest.fixture
def clock(monkeypatch):
    """A clock that only back-offs, and the test, move on."""
    clock = SimpleNamespace(now=0.0)

    def sleep(seconds):
        clock.now += max(seconds, 1e-6)

    monkeypatch.setattr(retry, "monotonic", lambda: clock.now)
    monkeypatch.setattr(retry, "sleep", sleep)
    return clock


@pytest.fixture
def racing_clock(monkeypatch, clock, server):
    """A clock on which each tick is a second, once the server has been asked."""
    check = retry._Watch._check_time

    def race(when):
        def check_later(watch, attempt, *args, **options):
            check(watch, attempt, *args, **options)
            clock.now += bool(when(attempt))

        monkeypatch.setattr(retry._Watch, "_check_time", check_later)
        return clock

    return race


def test_recorded_replies_give_the_town(shared, monkeypatch, tmp_path):
    with OsmServer.replaying(shared / "data" / "piedmont_replies") as server:
        use(monkeypatch, server.env)
        [area] = find_place("Piedmont, California, USA")
        network = download_network(area)
    assert area.label.startswith("Piedmont, Alameda County") and not area.is_large
    assert area.km2 == pytest.approx(4.4, rel=0.02)  # 1.7 square miles
    assert network.n_nodes == pytest.approx(352, abs=5)
    assert network.length_km == pytest.approx(57.4, rel=0.02)
    assert network.title == "Piedmont" and "OpenStreetMap" in network.credit
    assert "Oakland Avenue" in network.streets
    assert all("otcore" in request.user_agent for request in server.requests)
    assert [path.name for path in tmp_path.iterdir()] == ["otcore-data"]


def test_a_request_is_reused_offline_until_refreshed(server, monkeypatch):
    first = download_network(find_place("Town")[0])
    assert (first.n_nodes, first.n_edges) == (32, 40)
    with osm_server.offline() as env:
        use(monkeypatch, env)
        area = find_place("  town ")[0]
        assert download_network(area).fingerprint == first.fingerprint
        for fetch in (
            lambda: download_network(area, refresh=True),
            lambda: download_network(area, mode="walk"),
            lambda: find_place("Town", refresh=True),
        ):
            with pytest.raises(DownloadError, match=f"Cannot reach.*{WAYS_OUT}"):
                fetch()
    [entry] = store.list_downloads()
    assert (entry.key, entry.title, entry.junctions) == (download_key(area), "Town", 32)


def test_mode_and_main_roads_reach_the_query(server):
    download_network(TOWN)
    network = download_network(TOWN, mode="bike", main_roads=True)
    drive, bike = (request.fields["data"] for request in server.asked("interpreter"))
    assert '"motorcar"' in drive and "tertiary" not in drive
    assert '"bicycle"' in bike and "|tertiary|" in bike
    assert network.title.endswith("(bike, main roads)")
    assert len(store.list_downloads()) == 2


def test_a_damaged_download_is_fetched_again(server):
    download_network(TOWN)
    next(store.data_dir().rglob("*.zip")).write_bytes(b"PK")
    assert download_network(TOWN).n_edges == 40
    assert len(server.asked("interpreter")) == 2


def test_a_download_that_cannot_be_stored_is_still_returned(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("OTCORE_DATA_DIR", str(tmp_path / "file"))
    note = download_network(find_place("Town")[0]).notes[-1]
    assert note.warning and "could not be stored" in note.text


@pytest.mark.parametrize(
    ("behaviour", "message"),
    [
        (osm_server.partial(grid_roads()), "only part of the roads.*timed out"),
        (reply({"elements": grid_roads()["elements"][9:]}), "only part of the roads"),
        (osm_server.cut_off, "broke off"),
        (osm_server.hang_up, "Cannot reach"),
        (osm_server.sign_in_page, "not map data"),
        (reply([]), "not map data"),
        (reply({"elements": [{"type": "node", "id": 1}]}), "not usable"),
        (reply(b"", 403), "403.*OTCORE_OVERPASS_URL"),
    ],
)
def test_a_bad_reply_is_an_error_and_is_not_kept(server, behaviour, message):
    server.overpass = [behaviour, server.roads]
    with pytest.raises(DownloadError, match=f"{message}.*{WAYS_OUT}"):
        download_network(TOWN)
    assert store.list_downloads() == []
    assert download_network(TOWN).n_edges == 40


def test_an_area_without_roads(server):
    server.overpass = [server.roads, reply({"elements": []})]
    for _ in range(2):
        with pytest.raises(InputError, match=r"no roads.*swapped"):
            download_network(around_point(10, 50, 500))


def test_an_oversized_reply_is_refused(monkeypatch):
    monkeypatch.setattr(attempt, "MAX_REPLY_BYTES", 100)
    with pytest.raises(LimitError, match="main roads only"):
        download_network(TOWN)


@pytest.mark.parametrize("status", [429, 504])
@pytest.mark.parametrize("fetch", [lambda: download_network(TOWN), lambda: find_place("Town")])
def test_an_ever_busy_server_is_given_up_on(server, clock, status, fetch):
    server.overpass = server.nominatim = [busy(status)]
    with pytest.raises(DownloadError, match=f"busy.*{status}.*{WAYS_OUT}"):
        fetch()
    assert len(server.requests) == 4 and 20 < clock.now < 40


@pytest.mark.parametrize(("header", "wait"), [("17", 17), ("date", 17), ("soon", 5), ("-3", 5)])
def test_retry_after_is_respected(server, clock, monkeypatch, header, wait):
    monkeypatch.setattr(attempt, "time", SimpleNamespace(time=lambda: 1e9))
    header = formatdate(1e9 + 17, usegmt=True) if header == "date" else header
    server.overpass = [busy(429, header), server.roads]
    messages = []
    assert download_network(TOWN, progress=messages.append).n_edges == 40
    assert clock.now == pytest.approx(wait, abs=0.01)
    assert f"The server is busy; trying again in {wait} s" in messages


def test_a_long_retry_after_fails_at_once_and_binds_later_requests(server, clock):
    server.overpass = [busy(429, 600), server.roads]
    for _ in range(2):
        with pytest.raises(DownloadError, match="in 600 s"):
            download_network(TOWN)
    assert (clock.now, len(server.requests)) == (0, 1)
    clock.now = 601
    assert download_network(TOWN).n_edges == 40


@pytest.mark.parametrize("fetch", [lambda: download_network(TOWN), lambda: find_place("Town")])
def test_a_silent_host_counts_as_offline(server, racing_clock, fetch):
    server.overpass = server.nominatim = server.status = [osm_server.hang]
    clock = racing_clock(lambda attempt: server.requests)
    with pytest.raises(DownloadError, match=f"Cannot reach.*{WAYS_OUT}"):
        fetch()
    assert 5 < clock.now < 15


@pytest.mark.parametrize(
    ("area", "script", "least", "most"),
    [
        (TOWN, [osm_server.hang], 30, 45),
        (TOWN, [osm_server.stall], 30, 45),
        (around_point(50, 10, 9000), [osm_server.hang], 180, 200),
        (around_point(50, 10, 9000), [busy(504), osm_server.hang], 30, 45),
    ],
)
def test_a_live_server_gets_longer_but_not_for_ever(
    server, racing_clock, monkeypatch, area, script, least, most
):
    monkeypatch.setattr(retry, "PROBE_SECONDS", -1)
    monkeypatch.setattr(retry, "TICK_SECONDS", 0.002)
    server.overpass = list(script)
    clock = racing_clock(lambda a: a.alive and len(server.asked("interpreter")) == len(script))
    with pytest.raises(DownloadError, match=f"in time.*{WAYS_OUT}"):
        download_network(area)
    assert least < clock.now < most


def test_an_abort_leaves_nothing_locked_or_changed(server, racing_clock):
    class Rerun(BaseException):
        """Like Streamlit's."""

    def progress(message):
        threads.add(threading.current_thread())
        if message.startswith("Waiting"):
            raise Rerun

    def shared_state():
        return dict(vars(osmnx.settings)), socket.getaddrinfo, osmnx._http._config_dns

    threads, before = set(), shared_state()
    racing_clock(lambda attempt: len(server.requests) == 1)
    server.overpass = [osm_server.hang, server.roads]
    with pytest.raises(Rerun):
        download_network(TOWN, progress=progress)
    assert threads == {threading.current_thread()}
    assert socket.getaddrinfo is before[1] and osmnx.settings.doh_url_template is None
    assert store.list_downloads() == []
    racing_clock(lambda attempt: False)
    assert download_network(TOWN).n_edges == 40  # while the first request still hangs
    server.released.set()
    wait_for_workers()
    assert shared_state() == before


def test_searches_from_several_tabs_go_in_single_file_after_a_pause(server, monkeypatch):
    events = []

    def pause(seconds):
        events.append(f"pause {seconds}")
        time.sleep(0.05)

    def answer(handler):
        events.append("request")
        server.places(handler)

    monkeypatch.setattr(osmnx._nominatim, "time", SimpleNamespace(sleep=pause))
    monkeypatch.setattr(retry, "SEARCH_TURN_SECONDS", 1000)
    server.nominatim = [answer]
    with ThreadPoolExecutor(4) as tabs:
        list(tabs.map(find_place, "abcd"))
    assert events == ["pause 1", "request"] * 4


@pytest.mark.parametrize(
    ("shape", "reason"),
    [
        (shapely.Point(10, 50), "only a point"),
        (shapely.box(10, 50, 10.0004, 50.0004), "too small"),
    ],
)
def test_a_point_or_a_building_falls_back_to_a_radius(server, shape, reason):
    server.nominatim = [reply([match("Spot", shape)])]
    [area] = find_place("Spot", radius=1500)
    assert area.km2 == pytest.approx(math.pi * 1.5**2, rel=0.002)
    notes = " ".join(note.text for note in download_network(area).notes)
    assert reason in notes and "1,500 m" in notes


def test_candidates_keep_their_rank_and_a_boundary_replaces_its_centre(server):
    matches = [
        match("Town", shapely.box(7, 44, 9, 46), "state", "Italy"),
        match("Town", shapely.Point(10, 50), "city"),
        {"display_name": "No position"},
        match("Town", shapely.Point(-80, 35), "village", "Carolina"),
        match("Town", TOWN.polygon),
    ]
    server.nominatim = [reply(matches)]
    state, town, village = find_place("Town")
    assert (town.label, village.label) == ("Town, Hesse (town)", "Town, Carolina (village)")
    assert state.is_too_large and state.notes[0].warning
    with pytest.raises(LimitError, match="5,000 km²"):
        download_network(state)
    assert not server.asked("interpreter")


def test_far_islands_are_left_out(server):
    parts = shapely.MultiPolygon([TOWN.polygon, shapely.box(15, 40, 16, 41)])
    server.nominatim = [reply([match("Town", parts)])]
    [area] = find_place("Town")
    assert area.km2 == pytest.approx(TOWN.km2) and "left out" in area.notes[0].text


@pytest.mark.parametrize(
    ("behaviour", "error", "message"),
    [
        (reply([]), InputError, 'No place named "Town"'),
        (reply([match("Land", shapely.box(0, 40, 9, 49))]), LimitError, "Land, Hesse.*km²"),
        (reply([7]), DownloadError, "no usable position"),
        (reply({"error": "no"}), DownloadError, "not map data"),
        (osm_server.sign_in_page, DownloadError, "sign-in"),
    ],
)
def test_failed_searches(server, behaviour, error, message):
    server.nominatim = [behaviour]
    with pytest.raises(error, match=message):
        find_place("Town")


def test_areas_are_measured_on_the_globe():
    side = 6371.0 * math.radians(0.2)
    box = in_bbox(10, 59.9, 10.2, 60.1)
    assert box.km2 == pytest.approx(side * side / 2, rel=0.01) and box.is_large
    np.testing.assert_allclose(around_point(-33, 151, 800).polygon.centroid.coords, [[151, -33]])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: around_point(-122, 37, 500), "swapped"),
        (lambda: around_point(math.nan, 0, 500), "Latitude"),
        (lambda: around_point(50, 10, -1), "radius"),
        (lambda: around_point(50, 10, 2), "50 metres"),
        (lambda: around_point(50, 10, 1e200), "limit"),
        (lambda: around_point(-17, 179.999, 5000), "180th"),
        (lambda: in_bbox(11, 50, 10, 51), "west below east"),
        (lambda: in_bbox(-180, -80, 180, 80), "limit"),
        (lambda: in_bbox(-180, 50, 180, 51), "limit"),
        (lambda: in_bbox(-122.25, 37.8, 122.21, 37.801), "limit for a side.*signs"),
        (lambda: find_place("  "), "place name"),
        (lambda: find_place("Town", radius=0), "radius"),
        (lambda: download_network(TOWN, mode="fly"), "drive, bike or walk"),
    ],
)
def test_bad_requests_are_refused_before_any_server_is_asked(server, call, message):
    with pytest.raises(InputError, match=message):
        call()
    assert not server.requests


def test_a_bad_address_names_its_variable(monkeypatch):
    monkeypatch.setenv("OTCORE_OVERPASS_URL", "127.0.0.1/api")
    with pytest.raises(InputError, match="OTCORE_OVERPASS_URL"):
        download_network(TOWN)


def test_a_damaged_search_is_made_again(server):
    find_place("Town")
    next(store.data_dir().rglob("*.json")).write_text(json.dumps([{"lat": 1}]))
    assert find_place("Town")[0].title == "Town" and len(server.requests) == 2
