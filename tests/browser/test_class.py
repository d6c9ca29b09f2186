from concurrent.futures import ThreadPoolExecutor

import otcore
from tests.browser.bare_tab import bare_tab


def test_twenty_tabs_each_see_their_own_numbers(app):
    network, moves = otcore.load_network("denver"), (0.6, 1.2, 1.8)

    def student(seat):
        query = f"network=denver&capacity_percentile={50 + seat}&hub={network.node_ids[seat]}"
        with bare_tab(app.url, query) as tab:
            return [tab.move("beta", beta) or tab.metrics for beta in moves]

    with ThreadPoolExecutor(20) as pool:
        seen = list(pool.map(student, range(20)))
    for seat, screens in enumerate(seen):
        for beta, numbers in zip(moves, screens, strict=True):
            scenario = otcore.Scenario(
                beta, [network.node_ids[seat]], capacity_percentile=50 + seat
            )
            own = otcore.compare(network, scenario).constrained
            assert numbers[:2] == [f"{own.gini:.3f}", f"{own.mean_path_length / 1000:.2f} km"]
