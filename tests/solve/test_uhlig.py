"""The solver against Uhlig's formulas as they are printed, and against its own equations."""

import numpy as np
import pandas as pd
import pytest
import scipy.linalg
from hypothesis import example, given, settings
from hypothesis import strategies as st
from macroblocks.assembled_models import mnb
from macroblocks.blocks import FixedRate, TaylorRule
from macroblocks.framework import Model, ModelError, Shock
from macroblocks.framework.solve.first_order.uhlig import solve_rule
from macroblocks.framework.solve.first_order.updating import Updater
from toys import new_keynesian, refusal, text_block, toy

seeds = st.integers(0, 10**6)
SHOCKS = ("e", "u")


def random_terms(seed):
    """For each variable, `{(name, shift): coefficient}` on the right side of its equation.

    The coefficients of an equation sum to less than 1 in absolute value, so the model is a
    contraction on bounded paths and has exactly one.
    """
    random = np.random.default_rng(seed)
    names = [f"v{number}" for number in range(random.integers(1, 8))]
    equations = {}
    for name in names:
        shifts = [0] if random.random() < 0.25 else [-3, -2, -1, -1, -1, 0, 0, 1, 1, 2, 3]
        terms = {(str(random.choice(names)), int(random.choice(shifts))) for _ in range(3)}
        terms = sorted(terms - {(name, 0)})
        weights = (
            0.95
            * random.dirichlet(np.ones(len(terms) + 1))[1:]
            * random.choice([-1, 1], len(terms))
        )
        shock = (str(random.choice(SHOCKS)), int(random.choice([0, 0, 0, -1, -2, 1])))
        equations[name] = dict(zip(terms, weights.tolist(), strict=True)) | {shock: 1.0}
    return equations


def blocks_of(equations, scales=None):
    blocks = [text_block("", "", shocks="e u", name="shocks")]
    for name, terms in equations.items():
        right = " + ".join(
            f"({weight!r})*{term}({shift})" for (term, shift), weight in terms.items()
        )
        scale = (scales or {}).get(name, 1)
        blocks.append(text_block(f"{scale}*{name} = {scale}*({right})", name, name=f"for_{name}"))
    return blocks


def responses(model):
    solution = model.solve()
    return pd.concat({shock: solution.irf(shock, 1, 12) for shock in model.shocks})


def by_uhligs_formulas(matrices):
    A, B, C, D, F, G, H, J, K, L, M, N = (matrices[letter].to_numpy() for letter in "ABCDFGHJKLMN")
    (l, n), m, k = C.shape, A.shape[1], len(N)
    inverse = np.linalg.pinv(C) if n else np.zeros((0, l))
    null = scipy.linalg.null_space(C.T).T if n else np.eye(l)
    psi = np.vstack([np.zeros((l - n, m)), F - J @ inverse @ A])
    gamma = np.vstack([null @ A, J @ inverse @ B - G + K @ inverse @ A])
    theta = np.vstack([null @ B, K @ inverse @ B - H])
    one, zero = np.eye(m), np.zeros((m, m))
    P, moduli = zero, np.zeros(0)
    if m:
        *_, alpha, beta, _, Z = scipy.linalg.ordqz(
            np.block([[gamma, theta], [one, zero]]),
            np.block([[psi, zero], [zero, one]]),
            sort=lambda alpha, beta: np.abs(alpha) < (1 + 1e-6) * np.abs(beta),
        )
        P, moduli = Z[:m, :m] @ np.linalg.inv(Z[m:, :m]), np.abs(alpha) / (np.abs(beta) + 1e-200)
    R = -inverse @ (A @ P + B)
    I = np.eye(k)
    left = np.block(
        [
            [np.kron(I, A), np.kron(I, C)],
            [np.kron(N.T, F) + np.kron(I, F @ P + J @ R + G), np.kron(N.T, J) + np.kron(I, K)],
        ]
    )
    both = np.linalg.solve(left, -np.concatenate([D.ravel("F"), (L @ N + M).ravel("F")]))
    Q, S = both[: m * k].reshape(k, m).T, both[m * k :].reshape(k, n).T
    return {"P": P, "Q": Q, "R": R, "S": S}, np.sort(moduli)


def assert_is_uhligs_solution(model, states=None):
    matrices, solution = model.matrices(states=states), model.solve(states=states)
    C = matrices["C"]
    assert C.empty or np.linalg.matrix_rank(C) == C.shape[1]
    expected, moduli = by_uhligs_formulas(matrices)
    for letter, matrix in expected.items():
        np.testing.assert_allclose(getattr(solution, letter), matrix, atol=1e-8, err_msg=letter)
    # Chains of zero or infinite roots are sensitive to rounding, so only the others are compared.
    assert len(solution.roots) == len(moduli)
    np.testing.assert_allclose(solution.roots.clip(0.2, 5), moduli.clip(0.2, 5), rtol=1e-5)


@settings(max_examples=60)
@given(seeds)
def test_random_models_have_uhligs_solution(seed):
    assert_is_uhligs_solution(Model(blocks_of(random_terms(seed))))


def test_the_mnb_model_has_uhligs_solution():
    partition = mnb().partition()
    assert len(partition.deterministic) > len(partition.y) > 20
    assert {"g", "oil", "eps_i"} <= set(partition.z)
    assert_is_uhligs_solution(mnb())


def test_other_partitions():
    model = new_keynesian(rho=0.5).add(text_block("a = 2*x; b = a + r", "a b", name="report"))
    assert (model.partition().x, model.partition().y) == (("r", "x"), ("a", "b", "p"))
    for states in (None, ["r", "x", "p"], ["a", "b", "p", "r", "x"]):
        assert_is_uhligs_solution(model, states)
    refusal(lambda: model.solve(states=["r"]), "invalid partition", "rank 4", "rank 3")
    refusal(lambda: model.solve(states=["x", "p"]), "invalid partition", "`r`", "lag")


def test_rank_rule_sees_coefficients_that_cancel():
    equations = "a + b = k(-1); 2*a + w*b = k; k = 0.3*k(-1) + 0.1*a(+1) + 0.2*b + e"
    model = toy(equations, "a b k", {"w": 3})
    assert model.partition().x == ("k",)
    assert model.with_parameters(w=2).partition().x == ("k", "b")


@settings(max_examples=60)
@given(seeds, st.booleans())
def test_paths_satisfy_the_equations(seed, announced):
    equations = random_terms(seed)
    start = 3 if announced else 0
    event = Shock("e", 1, start=start, announced=announced)
    outcome = Model(blocks_of(equations)).solve().run(event, periods=200)
    paths = outcome.response.join(outcome.shocks)
    for name, terms in equations.items():
        right = sum(
            w * paths[term].shift(-shift, fill_value=0) for (term, shift), w in terms.items()
        )
        np.testing.assert_allclose(paths[name][:-3], right[:-3], atol=1e-10)
    assert paths.abs().max().max() <= 20  # the bound that a contraction by 0.95 has


@given(seeds, st.randoms())
def test_order_of_blocks_changes_nothing(seed, random):
    blocks = blocks_of(random_terms(seed))
    shuffled = Model(random.sample(blocks, len(blocks)))
    pd.testing.assert_frame_equal(responses(shuffled), responses(Model(blocks)), check_exact=True)
    assert shuffled.partition() == Model(blocks).partition()


@given(seeds, st.permutations(["pi", "I", "E", "N", "S", "lambda", "v0", "v1", "gamma"]))
def test_consistent_renaming_changes_nothing(seed, new_names):
    model = Model(blocks_of(random_terms(seed)))
    names = dict(zip(model.variables, new_names, strict=False))
    renamed = responses(model.rename(**names))
    expected = responses(model).rename(columns=names)[renamed.columns]
    pd.testing.assert_frame_equal(renamed, expected, atol=1e-10)


@given(seeds, st.sampled_from([1e-9, 1e9]))
def test_scaling_an_equation_changes_nothing(seed, scale):
    equations = random_terms(seed)
    scaled = responses(Model(blocks_of(equations, {"v0": scale})))
    pd.testing.assert_frame_equal(scaled, responses(Model(blocks_of(equations))), atol=1e-10)


@given(seeds, st.sampled_from([1e-9, 1e9]))
def test_units_of_a_variable_change_nothing(seed, scale):
    equations = random_terms(seed)
    in_other_units = {
        name: {
            (term, shift): weight * (scale if name == "v0" else 1) / (scale if term == "v0" else 1)
            for (term, shift), weight in terms.items()
        }
        for name, terms in equations.items()
    }
    scaled = responses(Model(blocks_of(in_other_units)))
    scaled["v0"] /= scale
    pd.testing.assert_frame_equal(scaled, responses(Model(blocks_of(equations))), atol=1e-6)


@pytest.mark.parametrize("root", [1, -1])
def test_unit_roots_are_accepted(root):
    model = toy(f"k = {root}*k(-1) + p; p = 0.5*p(+1) + e", "k p")
    assert model.solve().irf("e", periods=3)["k"].tolist() == pytest.approx([1, root, 1])


def test_slowly_discounted_random_walk():
    model = toy("p = 0.9999*p(+1) + z; z = z(-1) + e", "p z")
    assert model.solve().irf("e").loc[0, "p"] == pytest.approx(1e4, rel=1e-9)


@pytest.mark.parametrize(
    ("policy", "outcomes"),
    [(TaylorRule(), {True, False}), (FixedRate(), {True})],
    ids=["stationary", "unit root"],
)
def test_updating_a_few_rows_agrees_with_qz_or_declines(policy, outcomes):
    solved = mnb().swap("policy", policy)._calibrated.solve()
    updater, random = Updater(solved.rule, solved.compiled.rows_to_update), np.random.default_rng(0)
    verdicts = []
    for reach in np.geomspace(0.1, 60, 20):
        state = random.uniform(-min(reach, 4), reach, len(solved.compiled.slots.state))
        matrix = solved.compiled.matrix(solved.values_in(state, 0))
        updated = updater.rule(matrix)
        try:
            full = solve_rule(matrix, solved.layout.shape)
        except ModelError:
            assert updated is None
        else:
            np.testing.assert_allclose(updated.transition, full.transition, atol=1e-9)
            np.testing.assert_allclose(updated.impact, full.impact, atol=1e-9)
        verdicts.append(updated is not None)
    assert set(verdicts) == outcomes  # only under the Taylor rule can great wealth destabilise it


def test_updating_declines_when_the_model_turns_indeterminate():
    equations = "p = 0.5*p(+1) + a*p + k; k = 0.5*k(-1) + 0.01*p + e"
    solution = toy(equations, "p k", {"a": "0.8*k(-1)"}).solve()
    assert solution.irf("e", 0.1)["p"].gt(0).all()
    refusal(lambda: solution.irf("e", 1.2), "indeterminacy", "period 1")


@settings(max_examples=100)
@given(seeds, st.floats(-3, 3))
@example(250, 1e-15)
def test_updating_accepts_only_what_qz_accepts(seed, change):
    equations = random_terms(seed)
    blocks = [*blocks_of(equations), text_block("probe = v0(+1) + 0.5*probe(-1)", "probe")]
    solved = Model(blocks)._calibrated.solve()
    shape, matrix = solved.layout.shape, solved.rule.matrix.copy()
    row = seed % shape.endogenous
    today = np.flatnonzero(matrix[row, shape.size : 3 * shape.size]) + shape.size
    matrix[row, today[seed % len(today)]] *= change
    updated = Updater(solved.rule, np.array([row])).rule(matrix)
    if updated is not None:
        full = solve_rule(matrix, shape)
        np.testing.assert_allclose(updated.transition, full.transition, rtol=1e-7, atol=1e-7)
    else:
        assert change != 1
