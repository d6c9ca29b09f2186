from urllib.parse import parse_qs, urlencode

import pytest

from otcore import Edit, Scenario, links, load_network

NETWORK = load_network("denver")


def test_a_link_holds_the_whole_scenario():
    scenario = Scenario(
        beta=0.1 + 0.2,
        hubs=NETWORK.node_ids[:2],
        capacity=1e-5,
        capacity_by="class",
        budget_fraction=0.35,
        delta=0.5,
        budget_by_length=True,
        method="dynamics",
        metric="time",
        pooled=True,
        sample_origins=20,
        seed=4,
        trips_per_origin=10,
        edits=(Edit((1, 2, 30), 0, "a_b&c=Açores 東京"), Edit((4,), 2.5)),
    )
    address = urlencode(links.to_query(scenario), doseq=True)
    assert links.from_query(parse_qs(address), NETWORK) == (scenario, [])


@pytest.mark.parametrize(
    "bad",
    [
        "beta=7",
        "beta=nan",
        "delta=x",
        "hub=nowhere",
        "pooled=perhaps",
        "edit=99999_0_x",
        "edit=99999999999999999999999_0_x",
        "edit=1",
        "seed=-1",
        "sample_origins=1e9",
        "budget=inf",
    ],
)
def test_a_bad_value_is_named_and_the_rest_stands(bad):
    scenario, problems = links.from_query(parse_qs(f"{bad}&capacity=3"), NETWORK)
    assert scenario == Scenario(capacity=3)
    assert [bad.partition("=")[0] in problem for problem in problems] == [True]
