"""The cost of state-dependent responses, and of large models.

python benchmarks/scale.py [--only response assembly large chain] [--rounds N]
"""

import argparse
import gc
import sys
from functools import partial
from itertools import count
from pathlib import Path
from unittest import mock

from measuring import at_least, at_most, fresh_process, medians, print_table, seconds

# isort: split
from macroblocks.assembled_models import mnb
from macroblocks.framework import Model
from macroblocks.framework.solve.first_order import uhlig
from plain_qz import plain_response
from regions import EQUATIONS_PER_REGION, region_blocks, regions

RATE_CUT = ("eps_i", -0.0025, 40)
TOLERANCE = 1e-7  # of the largest response
SOLVE_LARGE = "from regions import *; regions(1000 // EQUATIONS_PER_REGION).solve()"


def response(rounds: int) -> list[tuple]:
    """Each call changes a parameter to a new value, and runs the baseline and the shocked path."""
    model = mnb()
    kappa = model.parameters["kappa"]
    routes = {
        "ours": lambda changed: changed.solve().irf(*RATE_CUT),
        "one more variable for each lead": lambda m: plain_response(m, *RATE_CUT, companion=False),
        "2n companion form": lambda m: plain_response(m, *RATE_CUT, companion=True),
    }
    ours, *others = (route(model.with_parameters(kappa=0.9 * kappa)) for route in routes.values())
    gap = max(abs(other.values - ours.values).max() for other in others) / abs(ours.values).max()
    if not gap < TOLERANCE:
        sys.exit(f"The responses differ, by {gap:.1e} of the largest.")

    def measure(route, steps) -> list[float]:
        value = kappa * (1 - 1e-3 * next(steps))
        return [1000 * seconds(lambda: route(model.with_parameters(kappa=value)))]

    times = medians({name: partial(measure, r, count(1)) for name, r in routes.items()}, rounds)
    (own,) = times.pop("ours")
    rows = [("40-quarter MNB response, ms", own)]
    for name, (plain,) in times.items():
        rows.append((f"  ordqz, {name}", plain, plain / own, *at_least(plain / own, 10)))
    return [*rows, ("  relative gap between the responses", f"{gap:.0e}")]


def assembly(rounds: int) -> list[tuple]:
    def measure(equations: int) -> list[float]:
        blocks = region_blocks(equations // EQUATIONS_PER_REGION)
        gc.collect()  # or the small model may pay for the large one's garbage
        return [1000 * seconds(lambda: Model(blocks))]

    measure(100)
    (small,), (big,) = medians({n: partial(measure, n) for n in (100, 1000)}, rounds).values()
    return [
        ("assembling 100 equations, ms", small),
        ("  1,000 equations", big, big / small, *at_most(big / small, 15)),
    ]


def large(rounds: int) -> list[tuple]:
    """From the start of Python to a solution whose residual has been checked."""
    run = partial(fresh_process, sys.executable, "-c", SOLVE_LARGE, cwd=Path(__file__).parent)
    wall, memory = medians({"large": lambda: run()[:2]}, rounds)["large"]
    return [
        ("solving 1,000 equations, fresh process, s", wall, "", *at_most(wall, 10)),
        ("  peak memory, MB", memory, "", *at_most(memory, 1000)),
    ]


def chain(rounds: int) -> list[tuple]:
    """100 regions that are linked one way, by groups and by the routes that solve them whole."""
    model = regions(100, one_way=True)._calibrated
    matrix, shape = model.compiled.matrix(model.point), model.system.layout.shape

    def solve(first_route: int):
        with mock.patch.object(uhlig, "_LARGE_ROUTES", uhlig._LARGE_ROUTES[first_route:]):
            return uhlig.solve_rule(matrix, shape).transition

    if not (gap := max(abs(solve(0) - solve(route)).max() for route in (1, 2))) < TOLERANCE:
        sys.exit(f"The solutions differ, by {gap:.1e}.")
    turns = {n: lambda n=n: [1000 * seconds(partial(solve, n))] for n in range(3)}
    (own,), (doubled,), (pencil,) = medians(turns, rounds).values()
    return [
        ("a chain of 100 regions by groups, ms", own),
        ("  whole, by doubling", doubled, doubled / own),
        ("  as one pencil", pencil, pencil / own, *at_least(pencil / own, 5)),
    ]


PARTS = {
    "large": large,
    "assembly": assembly,
    "response": response,
    "chain": chain,
}  # `large` while we are small

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()
    table = [(f"median of {options.rounds}", "figure", "ratio", "target", "")]
    for name, part in PARTS.items():
        table += part(options.rounds) if name in options.only else []
    print_table(table)
