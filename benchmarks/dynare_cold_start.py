"""A fresh process that reads and solves a .mod file, against one that only imports libraries.

python benchmarks/dynare_cold_start.py FILE.mod
"""

import sys

from measuring import fresh_process, medians, print_table

ROUNDS = 5
PROGRAMS = {
    "bare import": "import numpy, scipy.linalg, pandas, networkx",
    "our import": "import macroblocks.framework",
    "read and solve": "import sys; from macroblocks.framework import read_mod;"
    "model = read_mod(sys.argv[1]); model.solve().irf(model.shocks[0], size=1)",
}


def main():
    if len(sys.argv) != 2:
        sys.exit(__doc__)

    def timed(program):
        command = (sys.executable, "-W", "ignore", "-c", program, sys.argv[1])
        return lambda: [fresh_process(*command).seconds]

    found = medians({name: timed(program) for name, program in PROGRAMS.items()}, ROUNDS)
    (bare,) = found["bare import"]
    rows = [(name, f"{seconds:.2f}", f"{seconds / bare:.2f}") for name, (seconds,) in found.items()]
    print_table([("", "seconds", "ratio"), *rows])


if __name__ == "__main__":
    main()
