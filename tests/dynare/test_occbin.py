"""A file's own constraints, against the piecewise-linear system solved by brute force."""

import numpy as np
import pytest
from macroblocks.framework import Block, Hold, LowerBound, ModelWarning, Shock, UpperBound

INVESTMENT = """
var c k inv mu z; varexo e;
model;
1/c - mu = 0.97*((0.3*exp(z(+1))*k^(-0.7) + 0.92)/c(+1) - 0.92*mu(+1));
c + inv = exp(z)*k(-1)^0.3;
k = 0.92*k(-1) + inv;
z = 0.8*z(-1) + e;
[name='floor', relax='stuck'] mu = 0;
[name='floor', bind='stuck'] inv = steady_state(inv) - 0.01;
end;
steady_state_model;
z = 0; mu = 0; k = (0.3/(1/0.97 - 0.92))^(1/0.7); inv = 0.08*k; c = k^0.3 - inv;
end;
occbin_constraints; name 'stuck'; bind inv < steady_state(inv) - 0.01; relax mu <= 0; end;
"""
PREDETERMINED = """
var c k inv mu z; varexo e; predetermined_variables k;
model;
1/c - mu = 0.97*((0.3*exp(z(+1))*k(+1)^(-0.7) + 0.92)/c(+1) - 0.92*mu(+1));
c + inv = exp(z)*k^0.3;
k(+1) = 0.92*k + inv;
z = 0.8*z(-1) + e;
[name='floor', relax='stuck'] mu = 0;
[name='floor', bind='stuck'] k(+1) = steady_state(k) - 0.08;
end;
steady_state_model;
z = 0; mu = 0; k = (0.3/(1/0.97 - 0.92))^(1/0.7); inv = 0.08*k; c = k^0.3 - inv;
end;
occbin_constraints; name 'stuck'; bind k < steady_state(k) - 0.08; relax mu <= 0; end;
"""
# While `low` binds, two equations change, and one of them gets a lead, lags and a shock.
TWO = """
var x p r n d; varexo e u; parameters floor; floor = -0.5;
model(linear);
x = 0.6*x(+1) + 0.2*x(-1) - 0.3*(r - p(+1)) + d;
[name='prices', relax='low,high'] p = 0.7*p(+1) + 0.1*x + u;
[name='prices', bind='low', relax='high'] p = 0.4*p(+1) + 0.05*x(-2) + 0.5*u - 0.01;
[name='prices', bind='high', relax='low'] p = 0.3;
[name='prices', bind='high,low'] p = 0.3;
n = 1.5*p + 0.5*x;
[name='rule', relax='low'] r = n;
[name='rule', bind='low'] r = floor;
d = 0.6*d(-1) + e;
end;
occbin_constraints;
name 'low'; bind n < floor;
name 'high'; bind p > 0.3; relax 0.7*p + 0.1*x < 0.3;
end;
"""


def stacked(low, high, e, u, periods=60):
    """x, p and r after one surprise, with the constraints binding in the periods given."""
    matrix, right = np.zeros((3, periods, 3, periods)), np.zeros((3, periods))

    def put(row, t, constant, *terms):
        right[row, t] = constant
        for column, shift, weight in terms:
            if 0 <= t + shift < periods:
                matrix[row, t, column, t + shift] += weight

    for t in range(periods):
        euler = (0, 0, 1), (0, 1, -0.6), (0, -1, -0.2), (2, 0, 0.3), (1, 1, -0.3)
        put(0, t, e * 0.6**t, *euler)
        if t in high:
            put(1, t, 0.3, (1, 0, 1))
        elif t in low:
            put(1, t, 0.5 * u * (t == 0) - 0.01, (1, 0, 1), (1, 1, -0.4), (0, -2, -0.05))
        else:
            put(1, t, u * (t == 0), (1, 0, 1), (1, 1, -0.7), (0, 0, -0.1))
        rule = [] if t in low else [(1, 0, -1.5), (0, 0, -0.5)]
        put(2, t, -0.5 * (t in low), (2, 0, 1), *rule)
    return np.linalg.solve(matrix.reshape(3 * periods, -1), right.ravel()).reshape(3, periods)


def test_irreversible_investment_is_occbins(files):
    solution = files.read(INVESTMENT).solve()
    outcome = solution.run(Shock("e", -0.04))
    assert outcome.path["c"][:3].tolist() == pytest.approx(
        [-0.0512685, -0.0401241, -0.0313417], abs=1e-7
    )
    assert outcome.binding["stuck"][0]
    assert outcome.suspended["stuck"] == "equations.floor"
    by_hand = solution.run(Shock("e", -0.04), LowerBound("inv", -0.01))
    assert list(by_hand.binding) == ["inv"]
    assert np.allclose(by_hand.path, outcome.path, atol=1e-12)


@pytest.mark.parametrize("relax", ["relax mu <= 0;", "relax mu <= k - steady_state(k) + 0.08;"])
def test_a_constraint_reads_a_predetermined_variable_when_it_is_decided(files, relax):
    model = files.read(PREDETERMINED.replace("relax mu <= 0;", relax))
    outcome = model.solve().run(Shock("e", -0.04))
    dynare = {  # 5.3, in periods 0, 2 and 7
        "c": [-0.01645777778245, -0.03714870668269, -0.01608959014997],
        "k": [-0.04481074956674, -0.08, -0.07923357812090],
        "mu": [0, 0.01235057534880, 0],
    }
    for name, path in dynare.items():
        assert outcome.path[name][[0, 2, 7]].tolist() == pytest.approx(path, abs=1e-10)
    assert np.flatnonzero(outcome.binding["stuck"]).tolist() == [2, 3, 4, 5, 6]


@pytest.mark.parametrize("dated", ["k(+1)", "k(-1)"])
def test_a_predetermined_variable_takes_no_date_in_a_constraint(files, dated):
    text = PREDETERMINED.replace("bind k <", f"bind {dated} <")
    assert "a lead or a lag" in files.refusal(text).message


@pytest.mark.parametrize(("e", "u"), [(-1.0, 0.0), (-1.5, 0.2), (1.5, 0.0), (0.1, 0.0)])
def test_regimes_may_change_any_equations(files, e, u):
    outcome = files.read(TWO).solve().run(Shock("e", e), Shock("u", u))
    low, high = (set(np.flatnonzero(outcome.binding[name])) for name in ("low", "high"))
    x, p, r = stacked(low, high, e, u)
    assert np.allclose(outcome.path[["x", "p", "r"]].T, [x[:20], p[:20], r[:20]], atol=1e-9)
    assert low == set(np.flatnonzero(1.5 * p + 0.5 * x < -0.5))
    assert p.max() <= 0.3 + 1e-12
    assert (bool(low), bool(high)) == (e < 0, e > 1)


def test_a_later_surprise_finds_the_lags_of_a_regime(files):
    path = files.read(TWO).solve().run(Shock("e", [-1, -0.3, -0.3, -0.3]), periods=8).path
    for t in range(3, 7):  # no surprise follows these periods
        if path["n"][t] < -0.5:
            assert path["p"][t] == pytest.approx(
                0.4 * path["p"][t + 1] + 0.05 * path["x"][t - 2] - 0.01
            )
    assert path["n"][3] < -0.5


def test_a_response_that_ignores_a_constraint_says_so(files):
    solution = files.read(INVESTMENT).solve()
    with pytest.warns(ModelWarning, match="`stuck` would bind"):
        solution.irf("e", size=-0.04)
    solution.irf("e", size=0.04)


def test_a_constraint_follows_parameters_and_names(files):
    model = files.read(TWO).rename(r="rate", n="notional").with_parameters(floor=-0.4)
    assert model.solve().run(Shock("e", -1)).path["rate"].min() == pytest.approx(-0.4)


def test_a_hold_comes_before_the_constraint_only_in_its_own_periods(files):
    solution = files.read(TWO).solve()
    free = solution.run(Shock("e", -1)).path
    assert free["r"][:2].tolist() == pytest.approx([-0.5, -0.5])
    held = solution.run(Shock("e", -1), Hold("r", -0.6)).path
    assert held["r"][:2].tolist() == pytest.approx([-0.6, -0.5])
    later = solution.run(Shock("e", -1), Hold("r", 0.1, start=15)).path
    assert np.allclose(later[:15], free[:15])


def test_a_ceiling_leaves_the_files_floor_in_force(files):
    solution = files.read(TWO).solve()
    outcome = solution.run(Shock("e", [-1, 0, 0, 0, 0, 0, 0.6]), UpperBound("r", 0.3))
    assert np.allclose(outcome.path[:6], solution.run(Shock("e", -1)).path[:6])
    assert [outcome.path["r"].min(), outcome.path["r"].max()] == pytest.approx([-0.5, 0.3])


def test_a_constraint_that_lost_its_equation_is_named(files):
    model = files.read(TWO).carve("policy", tags="rule")
    assert model.solve().run(Shock("e", -1)).binding["low"].any()
    swapped = model.swap("policy", Block.from_text("p", "r = n", provides=["r"], linear=True))
    with pytest.warns(ModelWarning, match="`low` is not applied"):
        swapped.solve().run(Shock("e", -1))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("bind n < floor;", "bind n;", "not an inequality"),
        ("bind n < floor;", "bind n(+1) < floor;", "a lead or a lag"),
        ("bind n < floor;", "relax n < floor;", "when it binds"),
        ("bind n < floor;", "bind m < floor;", "`m`"),
        ("name='rule', bind", "name='other', bind", "no `relax` equation"),
    ],
)
def test_a_faulty_constraint_is_refused(files, old, new, words):
    assert words in files.refusal(TWO.replace(old, new)).message


def test_variables_that_the_closed_forms_leave_out_are_searched_for(files):
    text = """var y k r; varexo e;
    model; 1 = 0.96*(r(+1) + 0.9); r = 0.3*y/k(-1); y = exp(e)*k(-1)^0.3; end;
    steady_state_model; r = 1/0.96 - 0.9; k = (0.3/r)^(1/0.7); end;"""
    assert files.read(text).steady_state()["y"] == pytest.approx(1.379277126371923)
    assert "searched for: `y`" in files.notices[0]
