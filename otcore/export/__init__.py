"""A result as a file: a figure, a table of roads or a report."""
