"""Wall time and peak memory of the main command, figure included, in fresh processes.

python benchmarks/command.py [--rounds N]
"""

import argparse
import sys
import sysconfig
import tempfile
from pathlib import Path

from measuring import BARE_IMPORT, at_most, fresh_process, medians, print_table

COMMAND = Path(sysconfig.get_path("scripts")) / "macroblocks"
ARGUMENTS = ("irf", "mnb", "--shock", "eps_i", "--size", "-0.0025", "--plot")
IMPORT = f"{BARE_IMPORT}, matplotlib.figure"


def rate_cut() -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        figure = Path(folder) / "rate_cut.png"
        run = fresh_process(COMMAND, *ARGUMENTS, figure)
        if not figure.read_bytes().startswith(b"\x89PNG"):
            sys.exit("The command wrote no figure.")
    return run[:2]


def main(rounds: int) -> None:
    contenders = {"ours": rate_cut, "bare": lambda: fresh_process(sys.executable, "-c", IMPORT)[:2]}
    medians(contenders, 1)  # writes the bytecode and matplotlib's list of fonts
    ours, bare = medians(contenders, rounds).values()
    print(f"macroblocks {' '.join(ARGUMENTS)} FILE\nagainst: {IMPORT}\n")
    print_table(
        [
            (f"median of {rounds}", "command", "import", "ratio", "target", ""),
            ("wall time, s", ours[0], bare[0], ours[0] / bare[0], *at_most(ours[0], 3)),
            ("peak memory, MB", ours[1], bare[1], ours[1] / bare[1], *at_most(ours[1], 300)),
        ]
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=9)
    main(parser.parse_args().rounds)
