"""What the benchmarks share. Import it before numpy, which it holds to one thread."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from statistics import median
from typing import NamedTuple

for _library in ("OPENBLAS", "OMP", "MKL", "NUMBA"):
    os.environ[f"{_library}_NUM_THREADS"] = "1"
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode

BARE_IMPORT = "import numpy, scipy.linalg, pandas, networkx"
Figures = Sequence[float]


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def fresh_process(*command: object, cwd: object = None) -> Run:
    """Run to the end. The peak memory is never below that of this process, so keep this small."""
    words = list(map(str, command))
    start = time.perf_counter()
    with subprocess.Popen(
        words, cwd=cwd, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), words, output)
    return Run(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6, output)


def seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def medians(contenders: Mapping[object, Callable[[], Figures]], rounds: int) -> dict:
    """The median of each figure. Contenders take turns, as a machine's speed drifts."""
    figures = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, measure in contenders.items():
            figures[name].append(measure())
    return {name: list(map(median, zip(*rows, strict=True))) for name, rows in figures.items()}


def at_most(figure: float, target: float) -> tuple[str, str]:
    return f"at most {target:g}", "met" if figure <= target else "MISSED"


def at_least(figure: float, target: float) -> tuple[str, str]:
    return f"at least {target:g}", "met" if figure >= target else "MISSED"


def print_table(rows: Sequence[Sequence[object]]) -> None:
    """The first row is the heading. Others may be shorter."""
    cells = [[f"{c:.2f}" if isinstance(c, float) else str(c) for c in row] for row in rows]
    widths = [max(len(row[n]) for row in cells if len(row) > n) for n in range(len(cells[0]))]
    for row in cells:
        rest = (cell.rjust(width + 3) for cell, width in zip(row[1:], widths[1:], strict=False))
        print((row[0].ljust(widths[0]) + "".join(rest)).rstrip())
