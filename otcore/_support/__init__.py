"""Arrays, geometry and paths: what every other package builds on."""
