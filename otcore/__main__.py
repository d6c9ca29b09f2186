"""`python -m otcore`, for where the `otcore` command is not on the path."""

from otcore.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
