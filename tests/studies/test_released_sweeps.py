"""A sweep begun under release b33e671 resumes. The fingerprints and the file are that release's."""

import shutil
from pathlib import Path

import pytest

from otcore import Edit, Network, Scenario, TripTable, load_network
from otcore.studies import Sweep, figure_2, figure_3, run_sweep
from otcore.studies.journal import Journal

RING = Network.from_edges([0, 1, 2, 3, 0], [1, 2, 3, 0, 2], [1, 2, 3, 4, 5])
SURVEY = Scenario(
    edits=(Edit((4,), 0.5, "Bridge"),),
    table=TripTable(origins=[0, 1], trips=[2, 3], destinations=[2, 3], name="Survey"),
)


def test_fingerprints_are_unchanged():
    sweeps = {
        "sae2841bd0d12": Sweep(RING, Scenario(), "beta", (0.5, 1.5)),
        "sb250998fba98": Sweep(RING, SURVEY, "budget_fraction", (0.5, 1)),
        "s7211fca08173": figure_2(),
        "se3d76a999aae": figure_3(RING),
        "sa7a0f88fa30d": figure_3(load_network("denver")),
    }
    assert [sweep.fingerprint for sweep in sweeps.values()] == list(sweeps)


def test_an_interrupted_file_resumes(tmp_path):
    saved = Path(__file__).parents[1] / "fixtures" / "sweep_b33e671.csv"
    sweep = Sweep(RING, Scenario(capacity_percentile=50), "beta", (0.5, 1, 1.5), random_hubs=2)
    journal, added = Journal(shutil.copy(saved, tmp_path), sweep), []
    study = run_sweep(sweep, workers=1, finished=journal.rows, on_row=added.append)
    assert [row.run for row in added] == [4, 5]
    assert journal.path.read_bytes() == saved.read_bytes()
    costs = [row.cost for row in run_sweep(sweep, workers=1).rows]
    assert [row.cost for row in study.rows] == pytest.approx(costs, rel=1e-6)
