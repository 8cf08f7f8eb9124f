"""Meeting a path by the most likely innovations, which is conditioning a normal distribution."""

import numpy as np
from attrs import evolve

from ..solve.solved import Solved
from ..support import Array, Kind, ModelError, listing
from .paths import simulate
from .plans import Plan
from .stationary import square_root

_MOST_STEPS = 200


def conditioning_gain(effects: Array, stds: Array, largest: float) -> Array | None:
    """From gaps to the mean of standard normals, which have these `effects` on what is observed.

    None if an exact observation is beyond their reach. `largest` is their largest effect on
    anything, which tells rounding from a small effect.
    """
    both = np.hstack([effects * (np.abs(effects) > 1e-11 * largest), np.diag(stds)])
    sizes = np.linalg.norm(both, axis=1)
    if not sizes.all():
        return None
    left, roots, right = np.linalg.svd(both / sizes[:, None], full_matrices=False)
    return None if roots[-1] < 1e-9 else (right.T / roots @ left.T / sizes)[: effects.shape[1]]


class Tuning:
    """How the innovations of a plan's tunes answer a gap. `effects` are those of each on `s`."""

    def __init__(self, solved: Solved, plan: Plan, periods: int) -> None:
        self._solved, tunes = solved, plan.tunes
        self._periods, self._rows = [t.period for t in tunes], [t.row for t in tunes]
        self._reach = max(periods, max(self._periods) + 1)
        self.stds = np.array([tune.std for tune in tunes])
        self._instruments = _instruments(solved, plan)
        linear, quiet = evolve(solved, state_dependent=False), plan.quiet()
        self.effects = np.zeros((self._reach, len(solved.transition), len(self._instruments)))
        for number, instrument in enumerate(self._instruments):
            alone = quiet.with_inputs([instrument])
            self.effects[..., number] = simulate(linear, alone, self._reach).states
        largest = np.abs(self.effects).max(initial=0.0)
        gain = conditioning_gain(self.held(self.effects), self.stds, largest)
        if gain is None:
            by = [solved.shocks[n] for t in tunes for n in t.inputs] or solved.shocks
            raise self._refusal(f"{listing(by)} cannot move {{held}} in each of the held periods.")
        self.gain = gain

    def held(self, path: Array) -> Array:
        return path[self._periods, self._rows]

    def met(self, plan: Plan, start: Array | None) -> Plan:
        """With the innovations filled in. One step is exact if the model is linear."""
        wanted, slopes = np.array([tune.value for tune in plan.tunes]), self.held(self.effects)
        sizes = np.zeros(len(self._instruments))
        for _ in range(_MOST_STEPS):
            pairs = zip(self._instruments, sizes, strict=True)
            filled = plan.with_inputs((t, known, size * x) for (t, known, x), size in pairs)
            path = simulate(self._solved, filled, self._reach, start).states
            better = self.gain @ (wanted - self.held(path) + slopes @ sizes)
            if np.abs(better - sizes).max(initial=0.0) <= 1e-10 * np.abs(better).max(initial=1e-3):
                return filled
            sizes = better
        raise self._refusal("no values of the innovations were found that hold {held} as asked.")

    def _refusal(self, message: str) -> ModelError:
        held = [self._solved.layout.names[row] for row in self._rows]
        return ModelError(
            message.format(held=listing(held)),
            kind=Kind.MEANINGLESS_SCENARIO,
            hint="name innovations that move it at once, and that have a standard deviation.",
            variables=held,
        )


def _instruments(solved: Solved, plan: Plan) -> list[tuple[int, int, Array]]:
    """Independent innovations of one standard deviation, as `Plan.with_inputs` takes them."""
    columns: dict[tuple[int, int], set[int]] = {}
    for tune in plan.tunes:
        for period in [tune.period] if tune.inputs else range(tune.period + 1):
            when = period, min(period, tune.known_from)
            columns.setdefault(when, set()).update(tune.inputs or range(len(solved.shocks)))
    instruments = []
    for when, chosen in sorted(columns.items()):
        kept = np.isin(np.arange(len(solved.shocks)), list(chosen))
        root = square_root(solved.covariance * np.outer(kept, kept)) * kept
        instruments += [(*when, values) for values in root[kept] if values.any()]
    return instruments
