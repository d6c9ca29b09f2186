"""The basemap, the overlay, the locked scale, and the pictures that must show them."""

import json
import re
from functools import partial

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import otcore
from otcore.maps.overlay import COLOURS
from otcore.maps.scales import DARK, LIGHT
from tests.browser.basemap_server import CREDIT, GROUNDS, PARK, basemap_server
from tests.browser.driver import (
    chart,
    download,
    drawn,
    nudge,
    on_screen,
    open_map,
    pixels_of,
    running_app,
    settle,
    wait_for_colour,
)

DENVER = "network=denver&beta=1.5&capacity_percentile=90"
NETWORK = otcore.load_network("denver")
HUB = otcore.central_junction(NETWORK)


@pytest.fixture(scope="module")
def styles():
    with basemap_server(*NETWORK.lonlat[HUB].tolist()) as url:
        yield url


def open_menu(page, name):
    page.locator(f".st-key-{name}").get_by_role("button").click()
    settle(page)


def middle(spots):
    return (spots.min(axis=0) + spots.max(axis=0)) / 2


def centred_on(spot, spots):
    return np.abs(middle(spots) - spot).max() < 2


def spots_in(path, colour):
    image = np.asarray(Image.open(path).convert("RGB"), int)
    return np.argwhere(np.abs(image - colour).max(axis=2) <= 3)[:, ::-1]


def test_the_basemap_follows_the_camera_and_the_theme_and_is_in_a_snapshot(styles, page, tmp_path):
    variables = {f"OTCORE_BASEMAP_{theme.upper()}": f"{styles}/{theme}.json" for theme in GROUNDS}
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    with running_app(tmp_path, variables) as app:
        open_map(page, app, f"{DENVER}&view=side-by-side")
        expect(page.locator(".legend")).to_contain_text(f"ODbL · {CREDIT}")
        assert page.locator(".legend a").count() == 0
        page.get_by_role("button", name="Zoom in").click()
        for side in (0, 1):
            on_hub = partial(centred_on, on_screen(page, junction=HUB, index=side))
            wait_for_colour(page, PARK, where=on_hub, index=side)

        open_menu(page, "export")
        file = download(page, "Snapshot with the basemap", tmp_path)
        assert re.fullmatch(r"downtown-denver.*beta-1\.5_capacity-p90.*_snapshot\.png", file.name)
        frame = page.locator(".otmap").bounding_box()
        assert Image.open(file).width == pytest.approx(2 * frame["width"], abs=1)
        parks, reds = spots_in(file, PARK), spots_in(file, LIGHT.hub)
        in_legend = reds[:, 1] > 2 * (30 + chart(page).bounding_box()["height"])
        assert in_legend.sum() > 200
        assert middle(parks) == pytest.approx(middle(reds[~in_legend]), abs=3)
        assert len(spots_in(file, GROUNDS["light"])) > 100_000
        page.keyboard.press("Escape")

        page.emulate_media(color_scheme="dark")
        wait_for_colour(page, GROUNDS["dark"], least=10_000)
        wait_for_colour(page, DARK.hub, tolerance=2)
    assert all(re.match(r"(blob:)?http://127\.0\.0\.1:|data:", url) for url in requests)


def test_a_users_own_style_is_drawn_and_one_that_fails_says_so(styles, app, page):
    open_map(page, app, DENVER)
    open_menu(page, "map_settings")
    page.get_by_text("Your own basemap").click()
    box = page.get_by_role("textbox", name="MapLibre style")
    box.fill(f"{styles}/gone.json")
    box.press("Enter")
    expect(page.locator(".legend")).to_contain_text("The basemap could not be loaded")
    box.fill(f"{styles}/light.json")
    box.press("Enter")
    expect(page.locator(".legend")).to_contain_text(CREDIT)
    wait_for_colour(page, GROUNDS["light"], least=10_000)
    assert "json" not in page.url
    page.get_by_role("radiogroup", name="Basemap").get_by_text("None").click()
    expect(page.locator(".legend")).not_to_contain_text(CREDIT)
    assert len(pixels_of(page, GROUNDS["light"], tolerance=2)) == 0


def test_a_locked_scale_holds_and_travels_in_the_link(app, page):
    open_map(page, app, DENVER)
    open_menu(page, "map_settings")
    page.get_by_text("Lock the scale").click()
    expect(page).to_have_url(re.compile(r"scale=\d"))
    settle(page)
    drawn(page)
    page.keyboard.press("Escape")
    locked = page.locator(".otmap-keys").inner_text()
    nudge(page, "Consolidation", "Home")
    expect(page).to_have_url(re.compile("beta=0.1"))
    link = page.url.partition("?")[2]
    for query, same in ((link, True), ("network=denver&beta=0.1&capacity_percentile=90", False)):
        open_map(page, app, query)
        assert (page.locator(".otmap-keys").inner_text() == locked) == same


def test_a_figure_shows_the_maps_own_extent_and_overlay(app, page, tmp_path):
    site = int(NETWORK.v[NETWORK.u == HUB][0])
    point = {"type": "Point", "coordinates": NETWORK.lonlat[site].tolist()}
    feature = {"type": "Feature", "properties": {}, "geometry": point}
    path = tmp_path / "schools.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    lon, lat = NETWORK.lonlat[HUB] + (0.002, 0.001)
    open_map(page, app, f"{DENVER}&camera={lat},{lon},15&labels=off")
    open_menu(page, "map_settings")
    page.get_by_text("Districts or sites").click()
    page.get_by_test_id("stFileUploaderDropzoneInput").set_input_files(path)
    expect(page.locator(".legend")).to_contain_text("schools")
    page.keyboard.press("Escape")
    settle(page)
    page.get_by_role("button", name="Zoom in").click()
    expect(page).to_have_url(re.compile(r"camera=[^&]*15\.70"))
    box = chart(page).bounding_box()
    corner, size = np.array([box["x"], box["y"]]), np.array([box["width"], box["height"]])
    colours = LIGHT.hub, COLOURS["light"]
    on_map = [(middle(wait_for_colour(page, c, tolerance=2)) - corner) / size for c in colours]

    open_menu(page, "export")
    page.get_by_text("Map alone").click()
    file = download(page, "PNG", tmp_path)
    rule = (
        np.abs(np.asarray(Image.open(file).convert("RGB"), int) - (198, 202, 208)).max(axis=2) < 3
    )
    across, down = np.flatnonzero(rule.mean(axis=0) > 0.5), np.flatnonzero(rule.mean(axis=1) > 0.5)
    corner, size = np.array([across[0], down[0]]), np.array([np.ptp(across), np.ptp(down)])
    for colour, expected in zip(colours, on_map, strict=True):
        spots = spots_in(file, colour)
        in_figure = (middle(spots[spots[:, 1] < down[-1]]) - corner) / size
        assert in_figure == pytest.approx(expected, abs=0.005)
