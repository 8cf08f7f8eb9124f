import math

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from macroblocks.blocks import consumption_function as numerics
from macroblocks.blocks.consumption_function import Derivatives, SavingProblem, consumption_function
from macroblocks.framework import ModelError
from references import reference

DEFAULT = SavingProblem(0.972, 4, 0.0075, 0.02, 0.4, 0.05, 8, 16, 12)


def solved(**changes):
    return consumption_function(attrs.evolve(DEFAULT, **changes))


def table(function, cash):
    return Derivatives(*np.transpose([function.derivatives(n) for n in cash]))


class PlainSolution:
    """Time iteration in levels, with straight lines between many points, and finite differences."""

    def __init__(self, problem, points=4000):
        self.problem = problem
        self.grid = np.concatenate([[0], np.geomspace(1e-5, 3000, points)])
        limit = -problem.benefit / problem.r_h
        last = np.append(0, self.grid)
        self.stationary = limit, [(limit + last, last)] * 2
        for _ in range(10_000):
            before = self.stationary[1][0][1]
            self.stationary = self.step(self.stationary, problem.r_h, 1, problem.p_loss)
            if np.allclose(self.stationary[1][0][1], before, rtol=1e-9, atol=1e-10):
                return
        raise AssertionError("the plain solution did not converge")

    def step(self, later, r, wage, p_loss):
        h = self.problem
        limit = (later[0] - h.benefit) / (1 + r)
        wealth = limit + self.grid
        in_work, out_of_work = (
            np.maximum(np.interp((1 + r) * wealth + income, *rule), 1e-30) ** -h.sigma_h
            for income, rule in zip((wage, h.benefit), later[1], strict=True)
        )
        rules = []
        for jobless in (p_loss, 1 - h.p_find):
            expected = (1 - jobless) * in_work + jobless * out_of_work
            c = (h.beta_h * (1 + r) * expected) ** (-1 / h.sigma_h)
            rules.append((np.append(limit, wealth + c), np.append(0, c)))
        return limit, rules

    def f(self, n, r=0.0, d=0.0, p=0.0):
        h, solution = self.problem, self.stationary
        for j in reversed(range(max(h.T_r, h.T_d, h.T_p))):
            solution = self.step(
                solution,
                h.r_h + r * max(0, 1 - j / h.T_r),
                1 + d * max(0, 1 - (j + 1) / h.T_d),
                h.p_loss + p * max(0, 1 - j / h.T_p),
            )
        return np.interp(n, *solution[1][0])

    def derivatives(self, n):
        cash, c = (values[1:] for values in self.stationary[1][0])
        f_n = np.interp(n, (cash[1:] + cash[:-1]) / 2, np.diff(c) / np.diff(cash))
        steps = {"r": 1e-4, "d": 1e-3, "p": self.problem.p_loss / 100}
        gaps = [(self.f(n, **{k: h}) - self.f(n, **{k: -h})) / (2 * h) for k, h in steps.items()]
        return Derivatives(self.f(n), f_n, *gaps)


def test_reference_values():
    expected = reference("mnb")["household"]
    assert solved().a_star == pytest.approx(expected["a_star"], rel=1e-5)
    for name, values in table(solved(), expected["n"])._asdict().items():
        assert values == pytest.approx(expected[name], rel=2e-5), name


@pytest.mark.parametrize(
    "problem",
    [
        SavingProblem(0.95, 0.5, 0.02, 0.1, 0.3, 0.3, 1, 40, 3),
        SavingProblem(0.96, 8, 0.025, 0.08, 0.15, 0.0, 40, 2, 1),
        SavingProblem(0.97, 1, 0.015, 0.05, 0.95, 0.1, 4, 8, 20),
        SavingProblem(0.96, 3, 0.02, 0.04, 1.0, 0.05, 8, 16, 12),
    ],
    ids=["target in debt", "large target", "independent risk", "one-quarter spells"],
)
def test_agrees_with_a_plain_solution(problem):
    function, plain = consumption_function(problem), PlainSolution(problem)
    cash = function.debt_limit + np.array([0.5, 1.3, 4, 12, 40, 300])
    expected = plain.derivatives(cash)
    for name, values in table(function, cash)._asdict().items():
        assert values == pytest.approx(getattr(expected, name), rel=1e-3, abs=1e-6), name
    assert plain.f(function.n_star) == pytest.approx(1 + problem.r_h * function.a_star, rel=1e-5)


def test_curvature_is_smooth():
    cash = np.linspace(-5, 10, 3001)
    curvature = np.diff(table(solved(), cash).f_n) / np.diff(cash)
    kinks = np.diff(np.log(-curvature), 2)
    assert np.abs(kinks).max() < 5e-4


@pytest.mark.parametrize("sigma", [0.5, 1, 4, 8])
def test_the_rich_consume_as_under_certainty(sigma):
    # With beta*R near 1, wealth lasts so long that the debt limit is too far off to matter.
    h = attrs.evolve(DEFAULT, sigma_h=sigma, r_h=0.02)
    gross = 1 + h.r_h
    mpc = 1 - (h.beta_h * gross) ** (1 / sigma) / gross
    chances = np.array([[1 - h.p_loss, h.p_loss], [h.p_find, 1 - h.p_find]]) / gross
    human_wealth = np.linalg.solve(np.eye(2) - chances, chances @ [1, h.benefit])[0]
    wages = sum((1 - j / h.T_d) * np.linalg.matrix_power(chances, j)[0, 0] for j in range(1, h.T_d))
    found = consumption_function(h).derivatives(1e5)
    assert found.f == pytest.approx(mpc * (1e5 + human_wealth), rel=1e-6)
    assert found.f_n == pytest.approx(mpc, rel=1e-5)
    assert found.f_d == pytest.approx(mpc * wages, rel=1e-4)


@pytest.mark.parametrize("room", [1e-5, 1e-12])
def test_near_the_limit_only_unemployment_counts(room):
    h = DEFAULT
    weight = h.beta_h * (1 + h.r_h) ** (1 - h.sigma_h)
    jobless_mpc = 1 - (weight * (1 - h.p_find)) ** (1 / h.sigma_h)
    mpc = 1 / (1 + (weight * h.p_loss) ** (1 / h.sigma_h) / jobless_mpc)
    found = solved(benefit=0).derivatives(room)
    assert (found.f / room, found.f_n) == pytest.approx((mpc, mpc), rel=1e-6)


def test_an_income_gap_of_one_quarter_changes_no_future_wage():
    assert solved(T_d=1).derivatives(2.0).f_d == 0


problems = st.builds(
    SavingProblem,
    beta_h=st.floats(0.9, 0.984),
    sigma_h=st.floats(0.5, 8),
    r_h=st.floats(0.001, 0.015),
    p_loss=st.floats(0.01, 0.2),
    p_find=st.floats(0, 0.95),
    benefit=st.floats(0, 0.8),
    T_r=st.integers(1, 40),
    T_d=st.integers(2, 40),
    T_p=st.integers(1, 40),
)


@given(problems)
def test_invariants(problem):
    function = consumption_function(problem)
    cash = function.debt_limit + np.geomspace(0.05, 500, 40)
    found = table(function, cash)
    assert (np.diff(found.f) > 0).all()
    assert (np.diff(found.f_n) < 1e-6 * found.f_n[1:]).all()
    assert ((found.f_n > 0) & (found.f_n < 1)).all()
    assert (found.f_d > 0).all()
    assert (found.f_p < 0).all()
    assert max(function.euler_error(n) for n in cash[::3]) < 1e-4
    assert [function.consumption(n) for n in cash] == list(found.f)
    rise = [function.consumption(n + 1e-5) - function.consumption(n - 1e-5) for n in cash]
    assert np.divide(rise, 2e-5) == pytest.approx(found.f_n, rel=1e-4)
    assert function.consumption(function.n_star) == pytest.approx(1 + problem.r_h * function.a_star)


@given(problems)
def test_target_wealth_rises_with_the_risk_of_job_loss(problem):
    riskier = attrs.evolve(problem, p_loss=1.2 * problem.p_loss)
    assert consumption_function(riskier).a_star > consumption_function(problem).a_star


def test_the_euler_error_shows_a_coarse_grid(monkeypatch):
    fine = solved()
    monkeypatch.setattr(numerics, "MOST_REFINEMENTS", 0)
    coarse = consumption_function.__wrapped__(DEFAULT)
    cash = np.linspace(-6, 10, 50)
    assert max(map(fine.euler_error, cash)) < 1e-6 < 1e-5 < max(map(coarse.euler_error, cash))


@pytest.mark.parametrize("method", ["consumption", "derivatives", "euler_error"])
@pytest.mark.parametrize(
    ("n", "kind"),
    [
        (-0.05 / 0.0075, "debt limit"),
        (-7, "debt limit"),
        (math.nan, "debt limit"),
        (1e9, "out of range"),
        (math.inf, "out of range"),
    ],
)
def test_nothing_is_extrapolated(method, n, kind):
    with pytest.raises(ModelError) as caught:
        getattr(solved(), method)(n)
    assert caught.value.kind == kind


@pytest.mark.parametrize("beta", [0.999, 1 / 1.0075, (1 - 1e-10) / 1.0075])
def test_a_household_too_patient_for_a_target(beta):
    with pytest.raises(ModelError, match=r"`beta_h`.*`r_h`") as caught:
        solved(beta_h=beta)
    assert caught.value.kind == "no target wealth"
    assert caught.value.parameters == ("beta_h", "r_h")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("beta_h", math.nan),
        ("sigma_h", 0),
        ("sigma_h", "4"),
        ("r_h", 0),
        ("p_loss", 0),
        ("p_find", 1.1),
        ("benefit", 1),
        ("T_r", 0),
        ("T_d", 2.5),
        ("T_p", 10**9),
    ],
)
def test_a_value_out_of_range_is_named(name, value):
    with pytest.raises(ModelError, match=name) as caught:
        solved(**{name: value})
    assert caught.value.parameters == (name,)


def test_no_result_without_convergence(monkeypatch):
    monkeypatch.setattr(numerics, "MOST_NEWTON_STEPS", 2)
    with pytest.raises(ModelError) as caught:
        consumption_function.__wrapped__(DEFAULT)
    assert caught.value.kind == "no convergence"
