"""Starting a run of chains from the mode, or continuing one that was stored."""

import hashlib
import json
import math
from contextlib import nullcontext
from pathlib import Path

import numpy as np
from attrs import evolve

from ...assemble.parameters import formula_text
from ...expressions.printing import to_text
from ...support import Kind, ModelError, as_number, listing, past_limit, warn, whole_number
from ...support.locks import sole_writer
from ...support.workers import Workers, progress_bar
from ..sample import Sample
from .chains import METHODS, NUTS, RANDOM_WALK, Sampler
from .estimation import Estimated
from .hamiltonian import mici
from .runs import extended, no_steps
from .storage import MOST_VALUES, Run, read_run

MOST_CHAINS = 256
_CHECKED_DRAWS = 8  # of each stored chain


def sample(
    found: Estimated, draws: int, run: Run, workers: Workers, path: Path | None, progress: bool
) -> Run:
    """`run` is from `new_run`. If there is one at `path` already, that is continued."""
    length = run.sampler.burn_in + whole_number(draws, "draws", most=MOST_VALUES)
    if (size := run.chains * length * (len(run.priors) + 1)) > MOST_VALUES:
        raise past_limit(f"the run has {size:,} values", MOST_VALUES, "draw fewer.")
    with nullcontext() if path is None else sole_writer(path):
        if path is not None and path.exists():
            stored = read_run(path)
            _check_same(stored, run, found, path)
            run = evolve(stored, digests=run.digests) if stored.length else run
        done, total = run.chains * min(run.length, length), run.chains * length
        with progress_bar(total, "Sampling", shown=progress, done=done) as advance:
            run = extended(run, found.density, length, workers=workers, path=path, advance=advance)
    rates = run.after_burn_in(run.steps.accepted).mean(axis=1)
    low, high, best = (
        (0.5, 1.0, "70% to 90%") if run.sampler.method == NUTS else (0.1, 0.6, "20% to 40%")
    )
    if run.kept.shape[1] >= 200 and not ((rates >= low) & (rates <= high)).all():
        warn(
            f"The chains accepted {', '.join(f'{rate:.0%}' for rate in rates)} of their "
            f"proposals, where {best} is efficient. Leave out `scale`, or lengthen the "
            "burn-in in which it is tuned."
        )
    return run


def _check_method(method: object, found: Estimated) -> None:
    if not isinstance(method, str) or method not in METHODS:
        raise ModelError(f"`method` is {method!r}.", hint=f"choose {listing(METHODS, joint='or')}.")
    if method == NUTS and not (mici() and found.density.has_gradient):
        raise ModelError(
            "the method `nuts` needs the exact gradient of the likelihood, and this one has none. "
            "An observed series has a unit root, a level drifts, or the filter is too "
            "ill-conditioned.",
            hint=f"use the method `{RANDOM_WALK}`.",
        )


def new_run(
    found: Estimated,
    chains: int,
    seed: int,
    burn_in: int,
    scale: float | None,
    method: str = RANDOM_WALK,
) -> Run:
    _check_method(method, found)
    chains, density = whole_number(chains, "chains", most=MOST_CHAINS), found.density
    if scale is not None and not 0 < (scale := as_number(scale) or 0.0) < math.inf:
        raise ModelError("`scale` must be a positive number.", hint="leave it out to tune it.")
    widths = density.named(density.high - density.low)
    if loose := [name for name in found.fit.unpinned if widths[name] == math.inf]:
        raise ModelError(
            f"neither the data nor a prior confine {listing(loose)}, so there is no posterior.",
            kind=Kind.IMPROPER_POSTERIOR,
            hint="give each a prior, or fix it.",
            parameters=loose,
        )
    seed = whole_number(seed, "seed", 0, 2**128)
    burn_in = whole_number(burn_in, "burn_in", 0, MOST_VALUES)
    return Run(
        model=found.model.name,
        digests={"model": _model_digest(found), "data": _data_digest(density.sample)},
        priors=found.stated_priors,
        sampler=Sampler(found.fit.mode, found.fit.root, seed, burn_in, scale, method),
        steps=no_steps(chains, len(density.priors)),
    )


def posterior_differences(stored: Run, found: Estimated) -> list[str]:
    """In what the posterior that `stored` was drawn from differs from that of `found`.

    The same model may be written anew. Then the chains are run again, and must come out the same.
    """
    differences = ["data"] * (stored.digests["data"] != _data_digest(found.density.sample))
    if stored.priors != found.stated_priors:
        differences.append("priors")
    elif list(stored.priors) != list(found.stated_priors):
        differences.append("order of the priors")
    if not differences and stored.length:
        steps = np.unique(np.linspace(0, stored.length - 1, _CHECKED_DRAWS).astype(int))
        heights = np.apply_along_axis(found.density, 2, stored.steps.draws[:, steps])
        if not np.allclose(heights, stored.steps.log_posterior[:, steps], rtol=1e-7, atol=1e-6):
            differences.append("model. This one gives the stored draws another density")
        elif stored.digests["model"] != _model_digest(found) and not _repeats(stored, found):
            differences.append("model. This one gives other draws")
    return differences


def _repeats(stored: Run, found: Estimated) -> bool:
    anew = evolve(stored, steps=no_steps(stored.chains, len(stored.priors)))
    with progress_bar(stored.chains * stored.length, "Checking the run", shown=True) as advance:
        anew = extended(anew, found.density, stored.length, workers=1, path=None, advance=advance)
    return np.allclose(anew.steps.draws, stored.steps.draws)


def _check_same(stored: Run, asked: Run, found: Estimated, path: Path) -> None:
    """Refuse to continue a run that drew from another posterior, or in another way."""
    differences = [
        f"{what} ({was} there, {now} here)"
        for what, was, now in [
            ("method", stored.sampler.method, asked.sampler.method),
            ("seed", stored.sampler.seed, asked.sampler.seed),
            ("number of chains", stored.chains, asked.chains),
            ("burn-in", stored.sampler.burn_in, asked.sampler.burn_in),
            ("scale", stored.sampler.scale, asked.sampler.scale),
        ]
        if was != now
    ]
    if differences := differences + posterior_differences(stored, found):
        raise ModelError(
            f"the run in `{path}` cannot be continued, as it differs in its "
            f"{'; its '.join(differences)}.",
            kind=Kind.DIFFERENT_RUN,
            hint="name another file, or delete this one. `read_posterior` opens it as it is.",
        )


def _digest(*parts: object) -> str:
    """Stored runs hold it, so what goes into it is part of their format."""
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()


def _model_digest(found: Estimated) -> str:
    system, priors = found.model.system, found.density.priors
    return _digest(
        sorted(f"{to_text(each.left)} = {to_text(each.right)}" for each in system.all_equations),
        sorted((name, formula_text(each)) for name, each in system.parameters.formulas.items()),
        sorted(pair for pair in found.model.settable.items() if pair[0] not in priors),
        found.density.trends,
    )


def _data_digest(data: Sample) -> str:
    columns = zip(data.names, data.values.T, data.error_variances.tolist(), strict=True)
    return _digest(
        sorted((name, [f"{x:.12g}" for x in column], error) for name, column, error in columns),
        sorted(data.centred),
        sorted((each.name, each.text) for each in data.definitions),
    )
