"""Run the app on loopback and drive it in the system's Chromium. The benchmarks use this too."""

import io
import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from PIL import Image
from playwright.sync_api import ViewportSize, expect

VIEWPORT = ViewportSize(width=1366, height=768)
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--enable-unsafe-swiftshader",
    # The browser can resolve no name, so it can reach no outside host.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
]
PATIENCE = 60_000  # ms; only a failing test waits this long

_ON_SCREEN = """({trafficMap: map}, [road, junction, side]) => {
  const {points, offsets} = map.roads;
  const k = road === null ? 0 : Math.floor((offsets[road] + offsets[road + 1] - 2) / 2);
  const middle = [0, 1].map((axis) => (points[2 * k + axis] + points[2 * k + 2 + axis]) / 2);
  const [x, y] = road === null ? map.roads.junction(junction) : middle;
  for (let tries = 0; tries < 12; tries++) {
    const [stage, box, {camera}] = [map.stage.getBoundingClientRect(), map.boxes[side], map];
    const [east, south] = [x - camera.x, y - camera.y].map((units) => units * 2 ** camera.zoom);
    const clientX = Math.round(stage.x + box.x + box.width / 2 + east);
    const clientY = Math.round(stage.y + box.y + box.height / 2 + south);
    const inside = Math.abs(east) < box.width / 2 - 45 && Math.abs(south) < box.height / 2;
    const found = inside && map.pointer.find({clientX, clientY});
    if (found && (road === null ? found.junction === junction : found.road === road)) {
      return [clientX, clientY];
    }
    map.move({x, y, zoom: camera.zoom + 1});
  }
}"""

expect.set_options(timeout=PATIENCE)


def chromium_path():
    names = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
    return next(filter(None, map(shutil.which, names)), None)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@dataclass
class App:
    url: str
    process: subprocess.Popen


@contextmanager
def running_app(folder, env=None, command=None, base=""):
    """Start the app with its data and log in `folder`. `command` takes the port.

    `base` is the path under which that command serves.
    """
    port, nowhere = free_port(), f"http://127.0.0.1:{free_port()}"
    words = [sys.executable, "-m", "otcore", "app", "--no-browser", "--port", str(port)]
    servers = {"OTCORE_OVERPASS_URL": nowhere, "OTCORE_NOMINATIM_URL": nowhere}
    servers |= {"OTCORE_BASEMAP_LIGHT": "none", "OTCORE_BASEMAP_DARK": "none"}
    variables = os.environ | servers | {"OTCORE_DATA_DIR": str(folder / "data")} | (env or {})
    with (folder / "app.log").open("w") as log:
        process = subprocess.Popen(
            command(port) if command else words, cwd=folder, env=variables, stdout=log, stderr=log
        )
    try:
        url = f"http://127.0.0.1:{port}{base}"
        _wait_until_up(url, process, folder)
        yield App(url, process)
    finally:
        process.kill()
        process.wait()


def _wait_until_up(url, process, folder):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.monotonic() + PATIENCE / 1000
    while process.poll() is None and time.monotonic() < deadline:
        try:
            direct.open(f"{url}/_stcore/health", timeout=2).close()
            return
        except OSError:
            time.sleep(0.2)
    raise RuntimeError(f"The app did not start:\n{(folder / 'app.log').read_text()}")


def settle(page):
    """Wait until the script has finished its run."""
    page.wait_for_timeout(300)
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
    expect(page.get_by_test_id("stException")).to_have_count(0, timeout=1)


def open_map(page, app, query=""):
    page.goto(f"{app.url}/?{query}")
    expect(metric(page)).to_be_visible()
    settle(page)
    drawn(page)


def metric(page, index=0):
    """Return the Gini (0) or the mean path length (1)."""
    return page.get_by_test_id("stMetricValue").nth(index)


def nudge(page, label, key="ArrowLeft"):
    page.get_by_role("slider", name=re.compile(label)).press(key)


def choose(page, label, option):
    box = page.get_by_role("combobox", name=re.compile(label))
    box.click()
    box.fill(option)
    page.get_by_role("option", name=option, exact=True).click()
    settle(page)


def chart(page, index=0):
    """Return the map's first or second panel."""
    return page.locator(".otmap-panel").nth(index)


def drawn(page):
    """Wait until the map has drawn the last picture that it was sent, and is at rest."""
    expect(page.locator('.otmap[data-state="drawn"]:not([data-waiting])')).to_be_visible()


def on_screen(page, *, road=None, junction=None, index=0):
    """Return the page position of a road's middle or of a junction, by its number.

    The map first moves closer if something else would be found there.
    """
    drawn(page)
    chart(page, index).scroll_into_view_if_needed()
    spot = page.locator(".otmap").evaluate(_ON_SCREEN, [road, junction, index])
    assert spot, f"road {road} or junction {junction} is not on the map"
    drawn(page)
    return np.array(spot, float)


def click_road(page, road, index=0):
    click_at(page, *on_screen(page, road=road, index=index))


def click_junction(page, junction, index=0):
    click_at(page, *on_screen(page, junction=junction, index=index))


def tooltip(page):
    return page.locator(".otmap-tooltip")


def pixels_of(page, colour, tolerance=12, index=0):
    """Return the page positions (x, y) at which a map shows a colour."""
    box = chart(page, index).bounding_box()
    image = np.asarray(Image.open(io.BytesIO(page.screenshot(clip=box))).convert("RGB"), int)
    rows, columns = np.nonzero(np.abs(image - colour).max(axis=2) <= tolerance)
    return np.column_stack([columns + box["x"], rows + box["y"]])


def wait_for_colour(page, colour, least=20, where=lambda spots: True, **options):
    deadline = time.monotonic() + PATIENCE / 1000
    while len(spots := pixels_of(page, colour, **options)) < least or not where(spots):
        assert time.monotonic() < deadline, f"{len(spots)} pixels of {colour} on the map"
        page.wait_for_timeout(200)
    return spots


def click_at(page, x, y):
    """Click, slowly, and wait for the run that follows."""
    drawn(page)
    page.mouse.move(float(x), float(y))
    expect(tooltip(page)).to_be_visible()
    page.mouse.click(float(x), float(y), delay=400)
    page.wait_for_timeout(400)  # the map waits for a second click
    settle(page)


def download(page, button, path):
    """Press a button and save its file: as `path`, or under its own name if that is a folder."""
    with page.expect_download() as arriving:
        page.get_by_role("button", name=button, exact=True).click()
    target = path / arriving.value.suggested_filename if path.is_dir() else path
    arriving.value.save_as(target)
    return target
