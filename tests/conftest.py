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
