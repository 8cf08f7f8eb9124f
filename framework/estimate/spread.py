"""The uncertainty of a forecast and of the periods before it, from independent sources of error."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from attrs import evolve, frozen

from ..analyse.paths import simulate
from ..analyse.plans import Plan
from ..analyse.responses import MOST_CELLS
from ..analyse.stationary import square_root
from ..analyse.tunes import Tuning, conditioning_gain
from ..support import Array, Kind, ModelError, listing, past_limit
from .continuation import Continuation
from .judgement import Judgement
from .measurement import ExtendedSolution
from .window import Window

_MOST_STEPS = 50


@frozen(eq=False, slots=False)
class Effects:
    """What the final state and each future innovation do, once the holds have answered them."""

    ahead: Continuation
    plan: Plan
    periods: int

    @cached_property
    def tuning(self) -> Tuning | None:
        """Of disturbances. Nobody foresees them, so their answers cannot be announced."""
        tunes = tuple(evolve(tune, known_from=tune.period) for tune in self.plan.tunes)
        solved, plan = self.ahead.model.solved, evolve(self.plan, tunes=tunes)
        return Tuning(solved, plan, self.periods) if tunes else None

    def with_announcements(self, start: Array) -> Plan:
        """The plan with announced tunes met from `start`, and set to keep what they reached."""
        plan, solved = self.plan, self.ahead.model.solved
        if all(tune.known_from == tune.period for tune in plan.tunes):
            return plan
        tuning = Tuning(solved, plan, self.periods)
        plan = tuning.met(plan, start)
        reached = tuning.held(simulate(solved, plan, self.periods, start).states)
        pairs = zip(plan.tunes, reached, strict=True)
        return evolve(plan, tunes=tuple(evolve(tune, value=x) for tune, x in pairs))

    @cached_property
    def shock_root(self) -> Array:
        return square_root(self.ahead.model.space.shock_covariance).T

    @cached_property
    def all(self) -> Array:
        """Periods by rows by sources: the states, the innovations, and soft holds' errors."""
        model, shocks = self.ahead.model, len(self.shock_root)
        states = np.eye(model.size)[:, model.space.states]
        if (cells := self.periods * model.size * self.periods * shocks) > MOST_CELLS:
            what = f"the joint distribution of the forecast takes {cells:,} numbers"
            raise past_limit(what, MOST_CELLS, "ask for fewer `periods`.")
        root, paths = (
            states,
            np.zeros((self.periods, model.size, states.shape[1] + self.periods * shocks)),
        )
        for period in range(self.periods):
            root = one_step(model, self.plan, period, root, self.shock_root)
            paths[period, :, : root.shape[1]] = root
        if tuning := self.tuning:
            zero = np.zeros(model.size)
            answers = (
                np.stack([model.along(e.T, zero) for e in tuning.effects.T], axis=-1) @ tuning.gain
            )
            paths = np.concatenate(
                [paths - answers @ tuning.held(paths), answers * tuning.stds], -1
            )
        return self.ahead.back(paths)

    def variances(self, root: Array, shock_root: Array) -> Array:
        """Periods by rows, without tunes. The memory does not grow with the periods."""
        model, root = self.ahead.model, self.ahead.into(root)
        variances, states = np.zeros((self.periods, model.size)), model.space.states
        for period in range(self.periods):
            root = one_step(model, self.plan, period, root, shock_root)
            variances[period] = (root**2).sum(axis=1)
            # Only the states carry over, and they need no more sources than there are of them.
            carried = np.transpose(np.linalg.qr(root[states].T, mode="r"))
            root = np.zeros((len(root), carried.shape[1]))
            root[states] = carried
        return self.ahead.back(variances)


def one_step(
    model: ExtendedSolution, plan: Plan, period: int, root: Array, shock_root: Array
) -> Array:
    """What each source adds in `period`: those of last period's `root`, and then today's shocks."""
    space, quiet = model.space, plan.quiet(period)
    if not quiet.aims:
        return np.hstack(
            [space.transition[:, space.states] @ root[space.states], space.impact @ shock_root]
        )
    # The step is linear, so it is enough to take each state through it once.
    by_state = root.shape[1] > len(space.states)
    starts = np.eye(model.size)[space.states] if by_state else root.T
    carried = np.reshape([model.run(quiet, start, 1)[0] for start in starts], (-1, model.size)).T
    shocked = (quiet.with_inputs([(0, 0, shocks)]) for shocks in shock_root.T)
    impact = np.reshape(
        [model.run(each, np.zeros(model.size), 1)[0] for each in shocked], (-1, model.size)
    )
    return np.hstack([carried @ root[space.states] if by_state else carried, impact.T])


@frozen(eq=False, slots=False)
class Spread:
    """A window and the forecast after it, on the window's sources and then those of `effects`."""

    window: Window
    effects: Effects
    judgement: Judgement

    @property
    def depth(self) -> int:
        return len(self.window.paths)

    @cached_property
    def prior(self) -> Array:
        """Periods by rows by sources, before the facts of the judgement."""
        window, ahead, future = self.window, self.effects.ahead, self.effects.all
        states = ahead.model.space.states
        carried = future[..., : len(states)] @ ahead.into(window.final)[states]
        future = np.concatenate([carried, future[..., len(states) :]], axis=-1)
        recent = np.zeros((self.depth, *future.shape[1:]))
        recent[..., : window.paths.shape[-1]] = window.paths
        return np.concatenate([recent, future])

    @cached_property
    def loadings(self) -> Array:
        return self.prior @ self.root if self.judgement.facts else self.prior

    @cached_property
    def root(self) -> Array:
        """The sources, as loadings on new ones, once the facts are known."""
        stds = [fact.std for fact in self.judgement.facts]
        gain, seen = self._gain, self._seen
        return np.hstack([np.eye(len(gain)) - gain @ seen, gain * stds])

    def at_facts(self, path: Array) -> Array:
        facts = self.judgement.facts
        periods, rows = [self.depth + fact.period for fact in facts], [fact.row for fact in facts]
        return self._sums @ path[periods, rows]

    def corrected(self, sources: Array, base: Array, run: Callable[[Array], Array]) -> Array:
        """`sources`, moved until `run` of them says of the facts what ``base + prior`` said.

        A bound bends the path, so that linear weights miss the facts. The miss is taken as a
        further gap to be closed, and found by Broyden's method.
        """
        scale = np.linalg.norm(self._seen, axis=1) + np.abs(self.at_facts(base)) + 1e-12

        def miss(gaps: Array) -> Array:
            moved = sources + self._gain @ (scale * gaps)
            return (self.at_facts(base - run(moved)) + self._seen @ moved) / scale - gaps

        gaps, inverse = np.zeros(len(scale)), np.eye(len(scale))
        left = miss(gaps)
        for _ in range(_MOST_STEPS):
            if np.abs(left).max() < 1e-9:
                return sources + self._gain @ (scale * gaps)
            step = inverse @ left
            gaps, before = gaps + step, left
            left = miss(gaps)
            answer = inverse @ (before - left)
            if step @ answer > 1e-3 * (step @ step):
                inverse += np.outer(step - answer, step @ inverse) / (step @ answer)
        raise self._no_room("the bound leaves")

    def likely_sources(self, path: Array) -> Array:
        """Their mean, given the judgement. `path` is the one that they are measured from."""
        window, sources = self.window, np.zeros(self.prior.shape[-1])
        count = len(window.shock_root)
        for period, column, size in self.judgement.past_shocks:
            first, wanted = (
                window.first_shock + (self.depth + period) * count,
                size * np.eye(count)[column],
            )
            shift = np.linalg.lstsq(window.shock_root, wanted)[0]
            if not np.allclose(window.shock_root @ shift, wanted, atol=1e-9 * abs(size)):
                name = self.effects.ahead.past.model.solved.shocks[column]
                raise ModelError(
                    f"`{name}` has no variance of its own to weigh against the data.",
                    kind=Kind.MEANINGLESS_SCENARIO,
                    hint="date it after the sample, or give it a standard deviation.",
                    variables=[name],
                )
            sources[first : first + count] += shift
        if not self.judgement.facts:
            return sources
        wanted = self._sums @ [fact.value for fact in self.judgement.facts]
        return sources + self._gain @ (wanted - self.at_facts(path + self.prior @ sources))

    def disturbed(self, plan: Plan, sources: Array) -> tuple[Array, Plan]:
        """What `sources` add to the window and then to its final state, and to the plan."""
        window, effects = self.window, self.effects
        first, count = window.final.shape[1], len(effects.shock_root)
        last = first + effects.periods * count
        surprises = plan.surprises.copy()
        surprises[: effects.periods, :count] += (
            sources[first:last].reshape(-1, count) @ effects.shock_root.T
        )
        errors = np.append(sources[last:], np.zeros(len(plan.tunes)))
        tunes = tuple(
            evolve(t, value=t.value + t.std * x) for t, x in zip(plan.tunes, errors, strict=False)
        )
        recent = np.concatenate([window.paths, window.final[None]]) @ sources[:first]
        return recent, evolve(plan, surprises=surprises, tunes=tunes)

    @cached_property
    def _sums(self) -> Array:
        sums = np.eye(len(self.judgement.facts))
        for row, fact in zip(sums, self.judgement.facts, strict=True):
            for number, weight in fact.earlier:
                row[number] = weight
        return sums

    @cached_property
    def _seen(self) -> Array:
        return self.at_facts(self.prior)

    @cached_property
    def _gain(self) -> Array:
        seen, stds = self._seen, np.array([fact.std for fact in self.judgement.facts])
        if not self.window.final.any():  # the past counts as known, so its facts say nothing
            stds[~seen.any(axis=1)] = 1.0
        gain = conditioning_gain(seen, stds, 100 * np.abs(self.prior).max(initial=0.0))
        if gain is None:
            raise self._no_room("the data and the other holds leave")
        return gain

    def _no_room(self, who: str) -> ModelError:
        report = self.effects.ahead.past.report
        names = [report.names[report.rows.index(fact.row)] for fact in self.judgement.facts]
        return ModelError(
            f"{who} no room to hold {listing(names)} as asked.",
            kind=Kind.MEANINGLESS_SCENARIO,
            hint="give the hold a larger `std`, or hold fewer values.",
            variables=names,
        )
