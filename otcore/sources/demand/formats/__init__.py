"""The kinds of demand file, each opened as sheets."""
