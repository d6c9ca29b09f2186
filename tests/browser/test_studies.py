"""The Studies page in Chromium."""

import csv
import re

from playwright.sync_api import expect

from otcore import Scenario, compare, delaunay
from tests.browser import driver


def button(page, name):
    return page.get_by_role("button", name=name)


def download(page, label):
    menu = page.get_by_test_id("stPopoverBody")
    if not menu.is_visible():
        page.get_by_test_id("stPopoverButton").filter(has_text="Download").click()
    with page.expect_download() as started:
        button(menu, label).click()
    return started.value.path()


def test_sweep_click_a_point_open_it_and_come_back(page, app):
    page.goto(f"{app.url}/studies?network=delaunay:60:1&beta=1.4")
    driver.choose(page, "Setting to vary", "Budget fraction")
    button(page, "Start the sweep (10 runs)").click()
    expect(button(page, "Open on the map")).to_be_visible()
    driver.settle(page)

    point = re.compile(r"Budget fraction: 0\.3;.*Curve: Constrained")
    page.locator(".vega-embed").first.get_by_label(point).click()
    expected = compare(delaunay(60, 1), Scenario(beta=1.4, budget_fraction=0.3)).constrained.gini
    expect(page.get_by_text(f"This run: Gini {expected:.3f}")).to_be_visible()
    driver.settle(page)
    button(page, "Open on the map").click()
    expect(driver.metric(page)).to_contain_text(f"{expected:.3f}")

    page.get_by_role("link", name="Studies").click()
    expect(page.get_by_text(f"This run: Gini {expected:.3f}")).to_be_visible()
    expect(button(page, "Start the sweep (10 runs)")).to_be_visible()
    expect(button(page, "Open on the map")).to_be_in_viewport(ratio=1)
    driver.settle(page)
    with download(page, "CSV of every run").open(encoding="utf-8-sig") as stream:
        assert float(list(csv.DictReader(stream))[2]["gini"]) == expected
    assert download(page, "PNG").read_bytes().startswith(b"\x89PNG")


def test_fig_2_takes_one_click_and_cancelling_keeps_its_runs(page, app):
    page.goto(f"{app.url}/studies?network=delaunay:60:1")
    button(page, "Fig. 2").click()
    expect(page.get_by_text(re.compile(r"^[1-9]\d* of 720 runs"))).to_be_visible()
    button(page, "Cancel").click()
    stopped = page.get_by_text(re.compile(r"Stopped after \d+ of 720 runs"))
    kept = int(re.search(r"\d+", stopped.inner_text())[0])
    driver.settle(page)
    assert download(page, "CSV of every run").read_bytes().count(b"\n") - 1 == kept > 0

    page.keyboard.press("Escape")
    button(page, "Open on the map").click()
    expect(page).to_have_url(re.compile(r"network=delaunay(:|%3A)300(:|%3A)0"))
    expect(driver.metric(page)).to_be_visible()
