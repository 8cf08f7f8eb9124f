"""Wall time and peak memory of the main command, a report and a check, in fresh processes.

python benchmarks/command.py [--rounds N]
"""

import argparse
import sys
import sysconfig
import tempfile
from functools import partial
from pathlib import Path

from measuring import BARE_IMPORT, at_most, fresh_process, medians, print_table

COMMAND = Path(sysconfig.get_path("scripts")) / "macroblocks"
IMPORT = f"{BARE_IMPORT}, matplotlib.figure"
# Each command line, the file that it must write, and the most seconds that it should take.
COMMANDS = [
    ("irf mnb --shock eps_i --size -0.0025 --plot rate_cut.png", "rate_cut.png", 3),
    ("report mnb", "report.html", 3),
    ("check mnb", "", 4),
]
MOST_MEGABYTES = 300


def measured(line: str, written: str) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        run = fresh_process(COMMAND, *line.split(), cwd=folder)
        if written and not (Path(folder) / written).is_file():
            sys.exit(f"`macroblocks {line}` wrote no {written}.")
    return run[:2]


def main(rounds: int) -> None:
    contenders = {line: partial(measured, line, written) for line, written, _ in COMMANDS}
    contenders[IMPORT] = lambda: fresh_process(sys.executable, "-c", IMPORT)[:2]
    medians(contenders, 1)  # writes the bytecode and matplotlib's list of fonts
    found = medians(contenders, rounds)
    rows = [(f"median of {rounds}", "over import", "time, s", "target", "", "MB", "target", "")]
    for line, _, most in COMMANDS:
        seconds, megabytes = found[line]
        time = seconds / found[IMPORT][0], seconds, *at_most(seconds, most)
        rows.append((line, *time, megabytes, *at_most(megabytes, MOST_MEGABYTES)))
    print_table([*rows, (IMPORT, 1.0, found[IMPORT][0], "", "", found[IMPORT][1])])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=9)
    main(parser.parse_args().rounds)
