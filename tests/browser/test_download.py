"""Cancelling a download or a search on the Network page."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.driver import running_app, settle
from tests.osm_server import OsmServer, grid_roads, hang


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("download")
    with OsmServer([], grid_roads()) as server, running_app(folder, server.env) as app:
        yield server, app


def cancel(page, server, what):
    server.hung_up.clear()
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text(f"The {what} was cancelled.")).to_be_visible()
    assert server.hung_up.wait(30)
    settle(page)
    expect(page.get_by_role("button", name="Cancel")).to_have_count(0)


def test_a_download_shows_its_progress_and_can_be_cancelled(served, page):
    server, app = served
    server.overpass = [hang, server.roads]
    page.goto(f"{app.url}/network")
    page.get_by_text("Box", exact=True).click()
    corners = page.get_by_role("textbox", name="West, south, east, north")
    corners.fill("9.99, 49.99, 10.02, 50.02")
    corners.press("Enter")
    page.get_by_role("button", name="Download and open").click()
    expect(page.get_by_text(re.compile(r"Asking the road server.*\(\d+ s\)"))).to_be_visible()
    cancel(page, server, "download")
    assert len(server.asked("interpreter")) == 1
    page.get_by_role("button", name="Download and open").click()
    expect(page.get_by_text("Opened Box from")).to_be_visible()


def test_a_search_can_be_cancelled(served, page):
    server, app = served
    server.nominatim = [hang]
    page.goto(f"{app.url}/network")
    page.get_by_role("textbox", name="Town or district").fill("Town")
    page.get_by_role("button", name="Search").click()
    expect(page.get_by_text(re.compile(r"Asking the place search.*\(\d+ s\)"))).to_be_visible()
    cancel(page, server, "search")
