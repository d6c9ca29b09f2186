import pytest

import otcore
from tests.browser.conftest import browser  # noqa: F401
from tests.export.towns import odd_town


@pytest.fixture(scope="session")
def result():
    """The odd town with a capacity, and with its dead end closed."""
    network = odd_town()
    closure = otcore.Edit((network.n_edges - 1,))
    return otcore.compare(
        network, otcore.Scenario(hubs=("12",), capacity_percentile=70, edits=(closure,))
    )


@pytest.fixture(scope="session")
def other(result):
    return otcore.compare(result.network, otcore.Scenario(beta=0.8, hubs=("12",)))
