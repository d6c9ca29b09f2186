import os
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def skip_outside_ci(reason):
    if os.environ.get("CI"):
        pytest.fail(f"{reason}, and CI may not skip this test")
    pytest.skip(reason)


@pytest.fixture(scope="session")
def shared():
    """The folder of real networks that lies beside the checkout."""
    if not (SHARED / "data").is_dir():
        skip_outside_ci("../shared, with the real networks, is absent")
    return SHARED


@pytest.fixture(autouse=True)
def private_data_dir(tmp_path, monkeypatch):
    monkeypatch.setenv("OTCORE_DATA_DIR", str(tmp_path / "otcore-data"))


def pytest_addoption(parser):
    parser.addoption("--otcore", help="an installed otcore command, for tests/browser/installed.py")
    parser.addoption("--quick", action="store_true", help="a subset that takes under a minute")


def pytest_make_parametrize_id(val):
    """Keep a file's content out of a test's name. A zip holds the time, and names must not vary."""
    if isinstance(val, bytes):
        return "bytes"
    return ascii(val[:24]) if isinstance(val, str) and len(val) > 40 else None


def pytest_collection_modifyitems(config, items):
    """With --quick, keep the first case of each test that is not slow by its mark or its needs.

    Of the files that run whole pages or draw figures, keep only the first test.
    """
    if not config.getoption("--quick"):
        return
    first = {}
    for item in items:
        is_slow = item.get_closest_marker("slow") or "shared" in item.fixturenames
        if not (is_slow or "browser" in item.fixturenames or item.path.parent.name == "browser"):
            by_file = item.nodeid.startswith(("tests/dashboard/", "tests/export/"))
            first.setdefault(item.nodeid.partition("::" if by_file else "[")[0], item)
    config.hook.pytest_deselected(items=list(set(items) - set(first.values())))
    items[:] = first.values()
