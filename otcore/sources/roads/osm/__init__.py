"""OpenStreetMap's own formats, and which of its ways are roads."""
