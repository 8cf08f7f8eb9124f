"""Wall time from a data file to the committee's report, in fresh processes.

python benchmarks/forecast_report.py hungary.csv [--rounds N]
"""

import argparse
import sys
import tempfile
from pathlib import Path

from command import COMMAND, IMPORT
from measuring import at_most, fresh_process, medians, print_table


def report(data: Path) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder) / "round.html"
        run = fresh_process(COMMAND, "forecast", "mnb_levels", data, "--html", page)
        if "What changed and why" not in page.read_text(encoding="utf-8"):
            sys.exit("The command wrote no report.")
    return run[:2]


def main(data: Path, rounds: int) -> None:
    contenders = {
        "ours": lambda: report(data),
        "bare": lambda: fresh_process(sys.executable, "-c", IMPORT)[:2],
    }
    medians(contenders, 1)  # writes the bytecode and matplotlib's list of fonts
    ours, bare = medians(contenders, rounds).values()
    print(f"macroblocks forecast mnb_levels {data.name} --html FILE\nagainst: {IMPORT}\n")
    print_table(
        [
            (f"median of {rounds}", "command", "import", "ratio", "target", ""),
            ("wall time, s", ours[0], bare[0], ours[0] / bare[0], *at_most(ours[0], 10)),
        ]
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--rounds", type=int, default=5)
    main(**vars(parser.parse_args()))
