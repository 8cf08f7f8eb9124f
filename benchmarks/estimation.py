"""The mode and the posterior of Smets and Wouters' model, with and without the exact gradient.

    python benchmarks/estimation.py FOLDER [--seconds N]

FOLDER is `Smets_Wouters_2007` of github.com/JohannesPfeifer/DSGE_mod. Each sampler runs two chains
for about N seconds, burn-in included.
"""

import argparse
import time
import warnings
from pathlib import Path
from statistics import median
from unittest import mock

from measuring import print_table

# isort: split
from macroblocks.framework import read_mod
from macroblocks.framework.estimate.posterior.density import Density

_UNSET = ("constepinf", "constebeta", "ctrend")  # the file gives them only starting values


def timed(call):
    start = time.process_time()
    result = call()
    return result, time.process_time() - start


def mode(model):
    """With the costs of a gradient and of the search, in likelihoods timed around it."""
    found, spent = timed(lambda: model.estimate(search=True, progress=False))
    density, points = (
        found._found.density,
        [found.mode.to_numpy() * (1 - 1e-6 * n) for n in range(99)],
    )
    pairs = [
        (timed(lambda x=x: density(x))[1], timed(lambda x=x: density.climbed(0.9999 * x))[1])
        for x in points
    ]
    one, gradient = map(median, zip(*pairs, strict=True))
    return found, (f"{found.log_posterior:.5f}", spent, round(spent / one), gradient / one)


def sampled(found, method, burn_in, seconds):
    def run(draws):
        return found.sample(draws, chains=2, burn_in=burn_in, method=method, progress=False)

    each = timed(lambda: run(1))[1] / burn_in
    posterior, spent = timed(lambda: run(max(100, round(seconds / each) - burn_in)))
    effective = posterior.diagnostics()["ess_bulk"]
    return posterior, (
        len(posterior.draws),
        spent,
        effective.min() / spent,
        effective.median() / spent,
    )


def main(options):
    warnings.simplefilter("ignore")
    model = read_mod(
        options.folder / "Smets_Wouters_2007.mod", parameters=dict.fromkeys(_UNSET, 0.5)
    )
    found, exact = mode(model)
    with mock.patch.object(Density, "with_gradient", lambda density, _: density):
        _, by_differences = mode(model)
    heading = ("the mode", "log posterior", "seconds", "in likelihoods", "a gradient")
    print_table([heading, ("exact gradient", *exact), ("differences", *by_differences[:3])])

    (walk, slow), (nuts, fast) = (
        sampled(found, *settings, options.seconds)
        for settings in [("random-walk", 1000), ("nuts", 100)]
    )
    heading = ("effective draws a second", "draws", "seconds", "worst parameter", "median")
    ratios = ("ratio", "", "", fast[2] / slow[2], fast[3] / slow[3])
    print_table([heading, ("random walk", *slow), ("NUTS", *fast), ratios])
    errors = sum(each.diagnostics()["mc_error"] ** 2 for each in (walk, nuts)) ** 0.5
    gaps = (walk.draws.mean() - nuts.draws.mean()).abs() / errors
    print(f"The means differ by at most {gaps.max():.1f} Monte Carlo errors.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=150)
    main(parser.parse_args())
