import subprocess
import sys

import pytest

from otcore.choices import SWEPT
from otcore.studies import PARAMETERS

HELP = """
import contextlib, sys
from otcore.cli import main
with contextlib.suppress(SystemExit):
    main(sys.argv[1:])
print("numpy" in sys.modules)
"""


@pytest.mark.parametrize("words", ["--help", "--version", "solve --help", "sweep --help"])
def test_help_loads_no_numerical_library(words):
    printed = subprocess.check_output([sys.executable, "-c", HELP, *words.split()], text=True)
    assert "otcore" in printed
    assert printed.endswith("False\n")


def test_help_offers_every_setting_that_can_be_swept():
    assert tuple(PARAMETERS) == SWEPT
