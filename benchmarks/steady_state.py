"""What the search for a steady state costs: two copies of Smets and Wouters' model, side by side.

    python benchmarks/steady_state.py US_SW07_rep.mod Smets_Wouters_2007.mod

The first is from MMB, and has no closed form. The second is from DSGE_mod, and has one.
"""

import argparse
import warnings
from functools import partial
from itertools import count
from pathlib import Path

from measuring import medians, print_table, seconds

# isort: split
from macroblocks.framework import read_mod

_UNSET = ("constepinf", "constebeta", "ctrend")  # DSGE_mod's file gives them only starting values


def main(options):
    warnings.simplefilter("ignore")
    models = {
        "searched": read_mod(options.searched),
        "closed": read_mod(options.closed, parameters=dict.fromkeys(_UNSET, 0.5)),
    }
    rows, calls = [], count()
    for name in ("crpi", "cprobp", "calfa", "csigma", "ctrend", "constepinf"):

        def solve(model, value, name=name):
            model.with_parameters(**{name: value * (1 - 1e-7 * next(calls))}).solve()

        def turn(model, name=name):
            return [1000 * seconds(partial(solve, model, model.parameters[name]))]

        times = medians({label: partial(turn, model) for label, model in models.items()}, 200)
        (searched,), (closed,) = times.values()
        rows.append((name, searched, closed, searched / closed))
    print_table([("a solution after a change of", "MMB, ms", "DSGE_mod, ms", "ratio"), *rows])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("searched", type=Path)
    parser.add_argument("closed", type=Path)
    main(parser.parse_args())
