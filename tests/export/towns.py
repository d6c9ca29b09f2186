import numpy as np

import otcore

NAMES = ["</script><b>x", "=1+1", "$x_1$", "[a](b)", "Açores 東京"]
BLOCK = 250.0  # metres


def odd_town(lon=10.0, lat=60.0, wide=1.0):
    """Return 5 × 5 junctions, numbered by rows from the south-west, and a dead end.

    Each row is a street with one of the `NAMES`. At 60° north, a degree east is half a degree
    north, so a map that forgets to project is twice too wide.
    """
    grid = np.arange(25).reshape(5, 5)
    u = [*grid[:, :-1].ravel(), *grid[:-1].ravel(), 0]
    v = [*grid[:, 1:].ravel(), *grid[1:].ravel(), 25]
    blocks = np.array([*((node % 5, node // 5) for node in range(25)), (0.5, 0.5)]) - 2
    metres = blocks * (BLOCK * wide, BLOCK)
    lonlat = metres / 111_195 / (np.cos(np.radians(lat)), 1) + (lon, lat)
    lonlat[:, 0] = (lonlat[:, 0] + 180) % 360 - 180
    return otcore.Network.from_edges(
        u,
        v,
        np.hypot(*(metres[u] - metres[v]).T) * np.linspace(1, 1.1, len(u)),
        lonlat=lonlat,
        names=[*np.repeat(NAMES, 4), *["Avenue"] * 20, ""],
        title=" ".join(NAMES),
        credit="© <i>Surveyors</i>",
    )
