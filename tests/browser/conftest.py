import pytest
from playwright.sync_api import sync_playwright

from tests.browser import driver
from tests.conftest import skip_outside_ci


@pytest.fixture(scope="module")
def browser():
    path = driver.chromium_path()
    if path is None:
        skip_outside_ci("no Chromium or Chrome on the path")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=driver.FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def app(tmp_path_factory):
    """One server for all tests; `app.url` is its address."""
    with driver.running_app(tmp_path_factory.mktemp("app")) as running:
        yield running


@pytest.fixture
def page(browser):
    """A new tab of 1366 × 768, which can reach only loopback."""
    context = browser.new_context(viewport=driver.VIEWPORT)
    context.set_default_timeout(driver.PATIENCE)
    yield context.new_page()
    context.close()
