"""What the experiments share. Run one as `.venv/bin/python experiments/NAME.py`."""

import json
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def run(name: str, *words: str) -> tuple[dict, Path]:
    """Run the fatjax command, and return its summary and its folder."""
    folder = ROOT / "outputs" / "experiments" / name
    subprocess.run([sys.executable, "-m", "fatjax", *words, f"out={folder}"], check=True, stdout=subprocess.DEVNULL)
    return json.loads((folder / "summary.json").read_text()), folder


def show(*rows: list) -> None:
    """Print a Markdown table whose first row is the headings."""
    print(
        "\n".join("| " + " | ".join(map(str, row)) + " |" for row in (rows[0], ["---"] * len(rows[0]), *rows[1:])),
        end="\n\n",
    )


def data(name: str) -> Path:
    """A public data file, from the folder given as the script's argument."""
    if len(sys.argv) < 2 or not Path(sys.argv[1], name).exists():
        sys.exit(f"Give the folder that holds {name}.")
    return Path(sys.argv[1], name)


class Targets:
    """Errors against their limits."""

    def __init__(self) -> None:
        self.failures = []

    def check(self, name: str, error: float, limit: float) -> None:
        if not abs(error) <= limit:
            self.failures.append(f"{name} is out by {error:.3g}, against a target of {limit:g}.")

    def finish(self) -> None:
        if self.failures:
            sys.exit("\n".join(self.failures))
