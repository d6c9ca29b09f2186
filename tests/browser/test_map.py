import re

import numpy as np
import pytest
from playwright.sync_api import expect

import otcore
from otcore.maps.scales import LIGHT
from tests.browser.driver import (
    chart,
    choose,
    click_at,
    metric,
    nudge,
    open_map,
    pixels_of,
    running_app,
    settle,
    wait_for_colour,
)

DENVER = "network=denver&beta=1.5&capacity_percentile=90"


def gini(name, **settings):
    result = otcore.compare(otcore.load_network(name), otcore.Scenario(**settings))
    return f"{result.constrained.gini:.3f}"


def hub_on_screen(page):
    return wait_for_colour(page, LIGHT.hub).mean(axis=0)


def a_road(page):
    """Return a spot on a road, well away from the hub and the map's edge."""
    spots = wait_for_colour(page, LIGHT.traffic[1], tolerance=45)
    away = np.hypot(*(spots - hub_on_screen(page)).T)
    return spots[np.abs(away - 120).argmin()]


def click_for(page, spot, parameter):
    click_at(page, *spot)
    expect(page).to_have_url(re.compile(f"&{parameter}="))
    settle(page)


def test_the_first_page_is_solved_and_follows_a_slider_and_a_click(app, page):
    outside = []
    page.on("request", lambda request: outside.append(request.url))
    open_map(page, app)
    expect(metric(page)).to_have_text(gini("la-serena", capacity_percentile=90))
    wait_for_colour(page, LIGHT.traffic[1], least=500, tolerance=45)
    legend = page.locator(".legend")
    expect(legend).to_contain_text("OpenStreetMap")
    expect(legend).to_be_in_viewport(ratio=1)

    nudge(page, "Consolidation")
    expect(metric(page)).to_have_text(gini("la-serena", beta=1.45, capacity_percentile=90))
    settle(page)

    spot = a_road(page)
    click_for(page, spot, "hub")
    wait_for_colour(page, LIGHT.hub, where=lambda at: np.hypot(*(at.mean(axis=0) - spot)) < 40)
    hosts = {re.sub(r"^\w+://([^/:]+).*", r"\1", url) for url in outside if url.startswith("http")}
    assert hosts == {"127.0.0.1"}


def test_the_camera_stays_put_when_a_slider_moves(app, page):
    open_map(page, app, f"{DENVER}&basemap=none")
    start, box = hub_on_screen(page), chart(page).bounding_box()
    page.mouse.move(box["x"] + 20, box["y"] + 20)
    page.mouse.down()
    page.mouse.move(box["x"] + 120, box["y"] + 80, steps=4)
    page.wait_for_timeout(1000)
    page.mouse.up()
    page.wait_for_timeout(1500)
    dragged = hub_on_screen(page)
    assert np.hypot(*(dragged - start)) > 50
    nudge(page, "Capacity, percentile")
    expect(metric(page)).to_have_text(gini("denver", capacity_percentile=89))
    settle(page)
    assert hub_on_screen(page) == pytest.approx(dragged, abs=2)


def test_a_click_traces_an_origin(app, page):
    open_map(page, app, DENVER)
    spot = a_road(page)
    choose(page, "Question", "Where do trips from here go?")
    assert len(pixels_of(page, LIGHT.traces[0])) == 0
    click_for(page, spot, "origin")
    route = wait_for_colour(page, LIGHT.traces[0], least=300)
    assert np.hypot(*(route - hub_on_screen(page)).T).min() < 25
    expect(page.locator(".legend")).to_contain_text("Routes from")


def test_a_click_closes_a_road_and_undo_opens_it(app, page):
    open_map(page, app, f"{DENVER}&question=edit")
    before = metric(page, 1).inner_text()
    click_for(page, a_road(page), "edit")
    wait_for_colour(page, LIGHT.closed, least=40)
    expect(page.get_by_text("1 road, closed")).to_be_visible()
    expect(page.get_by_text("the road edits")).to_be_visible()
    page.get_by_role("button", name="Undo closure").click()
    expect(page).not_to_have_url(re.compile("edit=\\d"))
    expect(metric(page, 1)).to_have_text(before)


def test_a_link_opens_its_scenario_and_a_reload_loses_nothing(app, page):
    open_map(page, app, "network=denver&beta=0.8&budget_fraction=0.4&delta=99&view=side-by-side")
    expect(page.get_by_text("The link's delta “99” cannot be used")).to_be_visible()
    expect(metric(page)).to_have_text(gini("denver", beta=0.8, budget_fraction=0.4))
    nudge(page, "Economies of scale")
    expect(page).to_have_url(re.compile("delta=0.95"))
    page.reload()
    expect(metric(page)).to_have_text(gini("denver", beta=0.8, budget_fraction=0.4, delta=0.95))
    wait_for_colour(page, LIGHT.hub, index=1)


def test_a_deep_link_works_on_a_freshly_started_server(tmp_path, page):
    with running_app(tmp_path) as fresh:
        page.goto(f"{fresh.url}/demand?network=denver&beta=1.2&sample_origins=30")
        expect(page.get_by_text("From 30 origins")).to_be_visible()
        page.get_by_role("link", name="Show the traffic").click()
        expect(metric(page)).to_have_text(gini("denver", beta=1.2, sample_origins=30))


def test_zoom_buttons_do_not_move_the_hub_and_sliders_do_not_fill_the_history(app, page):
    open_map(page, app, f"{DENVER}&frame=hub")
    hub_on_screen(page)
    steps = page.evaluate("history.length")
    for _ in range(3):
        page.get_by_role("button", name="Zoom in").click()
        page.wait_for_timeout(700)
    nudge(page, "Consolidation")
    expect(page).to_have_url(re.compile("beta=1.45"))
    assert "hub=" not in page.url
    assert page.evaluate("history.length") == steps
