"""From a slider's release to the redrawn map, in Chromium, and the server's share of that."""

import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any
from unittest import mock

from playwright.sync_api import sync_playwright

import otcore
from otcore.sources import store
from tests.browser import driver
from tests.browser.bare_tab import bare_tab

# For each slider: its label, its ends, and values for the browser and then for the bare tab.
SLIDERS = {
    "capacity_percentile": ("Capacity, percentile", 5, 100, (80, 70, 85, 75, 65), (81, 71, 86)),
    "beta": ("Consolidation", 0.1, 1.9, (1.3, 1.7, 1.2, 1.6, 1.4), (1.35, 1.65, 1.45)),
}

# Notes when the first frame with the newest data was issued, and when its pixels were ready.
_WATCH = """
window.watch = {released: 0, uploaded: 0, issued: 0, ready: 0};
addEventListener("pointerup", () => (watch.released = performance.now()), true);
const gl = WebGL2RenderingContext.prototype;
const {bufferSubData, drawArraysInstanced} = gl;
let fresh = false;
gl.bufferSubData = function (...args) {
  if (args[2].byteLength > 4000) [fresh, watch.uploaded] = [true, performance.now()];
  return bufferSubData.apply(this, args);
};
gl.drawArraysInstanced = function (...args) {
  if (fresh) queueMicrotask(() => {
    const issued = (watch.issued = performance.now());
    const fence = this.fenceSync(this.SYNC_GPU_COMMANDS_COMPLETE, 0);
    const poll = () => {
      if (this.getSyncParameter(fence, this.SYNC_STATUS) !== this.SIGNALED) setTimeout(poll, 4);
      else if (issued === watch.issued) watch.ready = performance.now();
    };
    poll();
  });
  fresh = false;
  return drawArraysInstanced.apply(this, args);
};
"""
_STILL = """() => watch.uploaded > watch.released && watch.ready > watch.uploaded
    && performance.now() - watch.ready > 1500"""


def run(data: Path) -> Iterator[str]:
    yield from [
        "| network | slider | server | data sent | map issued | pixels ready |",
        "|---|---|--:|--:|--:|--:|",
    ]
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder = Path(name)
        browser = playwright.chromium.launch(
            executable_path=driver.chromium_path(), args=driver.FLAGS
        )
        links = {"manhattan": "manhattan", "coquimbo": "coquimbo", "porto": _stored(data, folder)}
        with driver.running_app(folder) as app:
            for network, link in links.items():
                for slider in SLIDERS:
                    query = f"network={link}&capacity_percentile=90&basemap=none"
                    seconds, size = _server(app.url, query, slider)
                    issued, ready = _browser(browser, app, query, slider)
                    yield (
                        f"| {network} | {slider.partition('_')[0]} | {seconds:.2f} s "
                        f"| {size / 1e6:.1f} MB | {issued:.2f} s | {ready:.2f} s |"
                    )


def _stored(data: Path, folder: Path) -> str:
    """Put porto among the server's downloads, and return the name that a link gives it."""
    key = "0" * 24
    with mock.patch.dict(os.environ, OTCORE_DATA_DIR=str(folder / "data")):
        network = otcore.load_network(data / "porto.osm.pbf")
        store.save_download(key, network, mode="drive", main_roads=False)
    return f"download:{key}"


def _server(url: str, query: str, slider: str) -> tuple[float, int]:
    times = []
    with bare_tab(url, query) as tab:
        for value in SLIDERS[slider][4]:
            start = time.perf_counter()
            tab.move(slider, value)
            times.append(time.perf_counter() - start)
        return median(times), tab.received


def _browser(browser: Any, app: Any, query: str, slider: str) -> tuple[float, float]:
    label, low, high, values, _ = SLIDERS[slider]
    page = browser.new_page(viewport=driver.VIEWPORT)
    page.set_default_timeout(300_000)
    page.add_init_script(_WATCH)
    driver.open_map(page, app, query)
    page.wait_for_function(_STILL, polling=250)
    widget = page.get_by_test_id("stSlider").filter(has_text=label)
    marks = []
    for value in values:
        box = widget.bounding_box()
        thumb = widget.get_by_test_id("stSliderThumbValue").bounding_box()
        y = thumb["y"] + thumb["height"] + 8
        page.mouse.move(thumb["x"] + thumb["width"] / 2, y)
        page.mouse.down()
        page.mouse.move(
            box["x"] + 6 + (box["width"] - 12) * (value - low) / (high - low), y, steps=3
        )
        page.wait_for_timeout(100)
        page.mouse.up()
        page.wait_for_function(_STILL, polling=250)
        marks.append(page.evaluate("watch"))
    page.close()
    issued, ready = (
        median(m[k] - m["released"] for m in marks) / 1000 for k in ("issued", "ready")
    )
    return issued, ready
