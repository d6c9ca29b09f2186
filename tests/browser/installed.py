"""Checks of an installed copy: `pytest tests/browser/installed.py --otcore PATH/TO/otcore`."""

import json
import subprocess

import pytest
from playwright.sync_api import expect

from otcore.maps.scales import LIGHT
from tests.browser.driver import open_map, running_app, settle, wait_for_colour


@pytest.fixture
def command(request):
    return request.config.getoption("--otcore")


def test_solve_finds_its_samples_and_templates(command, tmp_path):
    words = [command, "solve", "manhattan", "--json", "--out", "a.html", "--out", "a.png"]
    printed = json.loads(subprocess.check_output(words, cwd=tmp_path))
    assert printed["baseline"]["converged"]
    assert "Manhattan" in (tmp_path / "a.html").read_text("utf-8")


def test_the_app_has_its_pages_and_its_settings(command, page, tmp_path):
    def start(port):
        return [command, "app", "--no-browser", "--port", str(port)]

    with running_app(tmp_path, command=start) as app:
        open_map(page, app)
        wait_for_colour(page, LIGHT.hub)
        expect(page.get_by_test_id("stAppDeployButton")).to_have_count(0)
        pages = {"Network": "Open now", "Demand": "In use now", "Studies": "Your own sweep"}
        for name, text in (pages | {"How it works": "roads alive"}).items():
            page.get_by_test_id("stTopNavLink").filter(has_text=name).click()
            expect(page.get_by_text(text).first).to_be_visible()
            settle(page)
