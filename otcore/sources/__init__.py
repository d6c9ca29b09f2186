"""Where networks and demand come from: one reader for each source, and one cleaning step."""
