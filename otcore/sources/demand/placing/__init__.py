"""From ids, points and polygons to junctions."""
