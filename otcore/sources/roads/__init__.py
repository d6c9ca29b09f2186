"""A reader for each road format, and the one cleaning step."""
