import json

import numpy as np
import pytest
import shapely

import otcore
from otcore._support.text import number
from otcore.explain import findings, wording
from otcore.maps import outlines, views
from otcore.maps.clickable import clickable_layers
from otcore.maps.scales import LIGHT, THINNEST

NETWORK = otcore.load_network("la-serena")


@pytest.fixture(scope="module")
def result():
    return otcore.compare(NETWORK, otcore.Scenario(capacity_percentile=90, budget_fraction=0.5))


def test_widths_are_proportional_to_trips_on_one_scale_in_all_views(result):
    pair, difference = views.draw(result, "side-by-side"), views.draw(result, "difference")
    values = result.baseline.trips, result.constrained.trips, np.abs(result.change)
    per_trip = []
    for panel, trips in zip((*pair.panels, *difference.panels), values, strict=True):
        layer = panel.layers[0]
        wide = layer.width > THINNEST
        per_trip.append(layer.width[wide] / trips[layer.roads[wide]])
    largest = pair.legend[0].swatches[-1]
    np.testing.assert_allclose(
        np.concatenate(per_trip), largest.size / float(largest.label.replace(",", ""))
    )


def test_gains_are_warm_and_losses_cool(result):
    layer = views.draw(result, "difference").panels[0].layers[0]
    change, (red, _, blue) = result.change[layer.roads], layer.colour.T
    assert (red > blue)[change > 1].all()
    assert (red < blue)[change < -1].all()


def test_every_road_is_drawn_and_has_its_own_tooltip(result):
    layers = clickable_layers(NETWORK, views.draw(result).panels[0], LIGHT.ground, "road", "Hint")
    rows = {layer.settings["id"]: json.loads(layer.rows) for layer in layers}
    lines = [row["a"] + row["b"] for row in rows["hairlines"]] + [row["p"] for row in rows["roads"]]
    drawn = sum(shapely.LineString(np.reshape(line, (-1, 2))).length for line in lines)
    points, offsets = NETWORK.shapes()
    real = sum(shapely.LineString(part).length for part in np.split(points, offsets[1:-1]))
    assert drawn == pytest.approx(real, rel=0.005)
    busiest = rows["road-areas"][int(result.constrained.trips.argmax())]
    assert busiest["n"] == NETWORK.names[busiest["i"]]
    assert f"Constrained trips: {result.constrained.trips.max():,.0f}" in busiest["t"]


def test_the_pointer_on_a_road_finds_that_road():
    points, offsets = NETWORK.shapes()
    rings, ends = outlines.around_roads(points, offsets, wide=False)
    areas = shapely.make_valid([shapely.Polygon(ring) for ring in np.split(rings, ends[1:-1])])
    lines = [shapely.LineString(part) for part in np.split(points, offsets[1:-1])]
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    road, area = shapely.STRtree(areas).query(middles, "intersects")
    on_top = np.full(NETWORK.n_edges, -1)
    np.maximum.at(on_top, road, area)
    assert (on_top == np.arange(NETWORK.n_edges)).mean() > 0.98


def test_tables_add_up_to_the_solution(result):
    ranking = findings.investment_ranking(result)
    assert ranking["Roads at capacity"].sum() == result.roads_at_capacity > 0
    assert ranking["Shadow price"].sum() == pytest.approx(result.constrained.capacity_price.sum())
    assert ranking["Shadow price"].is_monotonic_decreasing
    users = findings.main_users(result, int(result.constrained.trips.argmax()), limit=10**6)
    assert users["Trips on this road"].sum() == pytest.approx(
        result.constrained.trips.max(), rel=1e-4
    )
    growth = (result.constrained.mean_path_length - result.baseline.mean_path_length) / 1000
    assert np.nanmean(findings.trip_length_change(result)) == pytest.approx(growth)


def test_the_budgets_price_in_words_is_what_one_per_cent_more_saves():
    network = otcore.load_network("denver")
    tight, looser = (otcore.compare(network, otcore.Scenario(0.8, budget=b)) for b in (200, 202))
    saved = 100 * (1 - looser.constrained.cost / tight.constrained.cost)
    said = wording.budget_price(tight).split("about ")[1].split("%")[0]
    assert float(said) == pytest.approx(saved, rel=0.02)


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (1234.5, "1,234"), (100, "100"), (-0.5, "−0.5"), (2.345, "2.35"), (4e-7, "4e-07")],
)
def test_numbers_read_well(value, text):
    assert number(value) == text


def test_the_far_half_of_a_long_road_holds_only_its_second_junction():
    points, offsets = np.array([[0, 0], [0.01, 0], [0.01, 0], [0.01, 0.01]]), np.array([0, 2, 4])
    half = shapely.Polygon(
        outlines.far_halves(*outlines.around_roads(points, offsets, wide=False))[0]
    )
    assert list(shapely.contains_xy(half, [0.004, 0.006, 0.009], 0)) == [False, True, True]
