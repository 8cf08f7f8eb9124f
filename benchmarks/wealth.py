"""The model `hank` beside the same model in sequence-jacobian, on the same grids.

    python benchmarks/wealth.py [--env DIR] [--rounds N]

sequence-jacobian is installed in the environment DIR. Nothing is timed unless the two agree.
"""

import argparse
import json
import sys
import tempfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from measuring import fresh_process, medians, print_table

# isort: split
from driving import DRIVERS, ENVIRONMENT, Driver, python_with

PEER = "sequence-jacobian==1.0.0 numba scipy"
OBSERVED = ["y", "pi", "i"]
CALLS = {
    "solve": "a solution after `phi_pi` changes",
    "loglik": "a likelihood after `rho_g` changes",
    "steady": "a steady state and its linear form after `sigma_h` changes",
}
_DATA = (
    "from macroblocks.assembled_models import hank;"
    f"print(hank().solve().simulate(150)[{OBSERVED}].to_numpy().tolist())"
)


def main(options: argparse.Namespace) -> None:
    commands = {
        "ours": [sys.executable, DRIVERS / "hank_macroblocks.py"],
        "theirs": [python_with(PEER, options.env, sys.executable), DRIVERS / "hank_sequence.py"],
    }
    data = json.loads(fresh_process(sys.executable, "-c", _DATA).output)
    task = {"observed": OBSERVED, "data": data, "values": [1.0, 1.02, 1.04, 1.06, 1.08]}
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        (folder / "task.json").write_text(json.dumps(task))
        drivers = {name: Driver(command, folder, stack) for name, command in commands.items()}
        (*ours, our_loglik), (*theirs, their_loglik) = (d.ask("check") for d in drivers.values())
        gap = max(abs(a - b) for a, b in zip(ours, theirs, strict=True)) / max(map(abs, theirs))
        print(
            f"Responses differ by {gap:.2%}, and log-likelihoods by {our_loglik - their_loglik:.2g}."
        )
        if gap > 0.005 or abs(our_loglik - their_loglik) > 0.5:
            sys.exit("The two do not solve the same model.")
        turns = {name: partial(_turn, driver) for name, driver in drivers.items()}
        ours, theirs = medians(turns, options.rounds).values()
    labels = ["a first response from a fresh process, s", "its peak memory, MB"]
    labels += [f"{label}, ms" for label in CALLS.values()]
    rows = [(label, a, b, b / a) for label, a, b in zip(labels, ours, theirs, strict=True)]
    print_table([("median", "macroblocks", "sequence-jacobian", "ratio"), *rows])


def _turn(driver: Driver) -> list[float]:
    return [*driver.cold_start(), *(1000 * driver.ask(request)[0] for request in CALLS)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--env", type=Path, default=ENVIRONMENT.with_name("macroblocks-sequence"))
    parser.add_argument("--rounds", type=int, default=5)
    main(parser.parse_args())
