"""How long `otcore --help` takes, against importing NumPy. It needs no data."""

import subprocess
import sys
import time
from pathlib import Path

REPEATS = 15
COMMANDS = {
    'python -c "import numpy"': ["-c", "import numpy"],
    "otcore --help": ["-m", "otcore", "--help"],
    "otcore solve --help": ["-m", "otcore", "solve", "--help"],
}


def run(data: Path) -> list[str]:
    """Return the figures as lines of Markdown."""
    rounds = [[_seconds(words) for words in COMMANDS.values()] for _ in range(REPEATS)]
    best = [min(times) for times in zip(*rounds, strict=True)]
    return [
        f"Each is a new process, and the best of {REPEATS}.",
        "",
        "| command | time | ÷ importing NumPy |",
        "|---|---|---|",
        *(
            f"| `{command}` | {1000 * seconds:.0f} ms | {seconds / best[0]:.2f} |"
            for command, seconds in zip(COMMANDS, best, strict=True)
        ),
    ]


def _seconds(words: list[str]) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, *words], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - started
