"""From a slider's release to the redrawn map, in Chromium, and the server's share of that."""

import os
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median
from typing import Any
from unittest import mock

from playwright.sync_api import sync_playwright

import otcore
from otcore.sources import store
from tests.browser import driver
from tests.browser.bare_tab import bare_tab

# Each slider's label and ends, and the values that it goes to. No value is used twice, so that
# none comes from the cache.
SLIDERS = {
    "capacity_percentile": ("Capacity, percentile", 5, 100),
    "beta": ("Consolidation", 0.1, 1.9),
}
VALUES = {
    "capacity_percentile": ((81, 71, 86, 61, 76), (79, 69, 84, 59, 74), (77, 67, 82)),
    "beta": ((1.31, 1.71, 1.21, 1.61, 1.41), (1.3, 1.7, 1.2, 1.6, 1.4), (1.25, 1.65, 1.45)),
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
# Leaves the browser all its work but rasterising, which is a graphics card's.
_SKIP = """
for (const name of ["drawArrays", "drawArraysInstanced", "drawElements", "drawElementsInstanced"])
  WebGL2RenderingContext.prototype[name] = () => {};
"""
_STILL = """() => watch.uploaded > watch.released && watch.ready > watch.uploaded
    && performance.now() - watch.ready > 1500"""


def run(data: Path) -> Iterator[str]:
    yield from [
        "| network | slider | server | data | redrawn, drawing skipped | redrawn in software |",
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
                    skipped = _browser(browser, app, query, slider, _SKIP, VALUES[slider][1])
                    drawn = _browser(browser, app, query, slider, "", VALUES[slider][2])
                    yield (
                        f"| {network} | {slider.partition('_')[0]} | {seconds:.2f} s "
                        f"| {size / 1e6:.1f} MB | {skipped:.2f} s | {drawn:.2f} s |"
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
        for value in VALUES[slider][0]:
            start = time.perf_counter()
            tab.move(slider, value)
            times.append(time.perf_counter() - start)
        return median(times), tab.received


def _browser(
    browser: Any, app: Any, query: str, slider: str, script: str, values: Sequence[float]
) -> float:
    label, low, high = SLIDERS[slider]
    page = browser.new_page(viewport=driver.VIEWPORT)
    page.set_default_timeout(300_000)
    page.add_init_script(script + _WATCH)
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
    return median(mark["ready"] - mark["released"] for mark in marks) / 1000
