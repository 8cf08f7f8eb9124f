"""Horváth's own partitions, and the replication of his article."""

import numpy as np
import pytest
from macroblocks.assembled_models import rbc, sticky_price
from macroblocks.assembled_models.horvath.matrices import (
    computed_matrices,
    printed_matrices,
    reduced,
)
from macroblocks.framework import Block, ModelError
from macroblocks.framework.support import plugins
from macroblocks.framework.support.plugins import REPLICATIONS
from numpy.testing import assert_allclose
from references import reference

STICKY_ROOTS = [0, 0, 0.1435819639, 0.9565933548, 1.0202051132, 1.0564781457, 3.5668972863, np.inf]


@pytest.fixture(scope="module")
def paper():
    return plugins.load(REPLICATIONS, "horvath", "paper")()


def test_his_rbc_partition_gives_his_solution():
    solution = rbc().solve(states=["k", "r"])
    assert (solution.partition.x, solution.partition.z) == (("k", "r"), ("A",))
    assert_allclose(solution.P, [[0.9562580238, 0], [-0.0232207579, 0]], atol=1e-9)
    assert_allclose(solution.Q, [[0.0982918441], [0.0389880828]], atol=1e-9)
    assert_allclose(solution.R.loc[["c", "l"]], [[0.6635719255, 0], [-0.0918588927, 0]], atol=1e-9)
    assert_allclose(solution.S.loc[["c", "l"]], [[0.3297720943], [0.3957969487]], atol=1e-9)
    assert_allclose(solution.roots, [0, 0.9562580238, 1.0563059185, np.inf], atol=1e-9)


@pytest.mark.parametrize("second", ["c", "l"])
def test_the_real_rate_cannot_be_left_out_of_the_states(second):
    with pytest.raises(ModelError, match=r"full column rank.*`r` appears only in") as caught:
        rbc().solve(states=["k", second])
    assert (caught.value.kind, caught.value.variables) == ("invalid partition", ("r",))


def test_his_sticky_price_partition_gives_his_roots():
    model = sticky_price()
    arbitrage = Block.from_text("arbitrage", "R/pi(+1) = h(+1) + 1 - delta", ["R"]).in_logs()
    without_r = model.change(
        swap={
            "euler": model.block("euler").substitute(r="R/pi(+1)"),
            "fisher": arbitrage,
        },
        remove=["capital_return"],
    )
    solution = without_r.solve(states=["k", "pi", "P", "R"])
    assert len(solution.partition.deterministic) == len(solution.partition.y) + 1
    assert_allclose(solution.roots, STICKY_ROOTS, atol=1e-9)


def test_our_real_rate_is_a_fifth_state_that_adds_no_dynamics():
    solution = sticky_price().solve(states=["k", "pi", "P", "R", "r"])
    assert_allclose(solution.roots, [0, *STICKY_ROOTS, np.inf], atol=1e-9)


def test_his_formulas_for_the_matrices_hold_at_another_calibration():
    model = rbc(sigma=2, phi=0.5, alpha=0.3, beta=0.97, delta=0.1, rho_A=0.8)
    computed = computed_matrices(reduced(model))
    for letter, printed in printed_matrices(model).items():
        assert_allclose(computed[letter].loc[printed.index, printed.columns], printed, atol=1e-10)


def test_all_cells_match_and_three_claims_fall_short(paper):
    claims = paper["technology_claims"].claims + paper["money_claims"].claims
    short = {6: "partly", 8: "partly", 11: "does not hold"}
    assert {int(c.label): c.verdict for c in claims} == dict.fromkeys(range(1, 12), "holds") | short
    assert paper.totals()[0].startswith("51 of 51 cells")


@pytest.mark.parametrize(
    ("number", "figure", "expected"),
    [
        (1, "y on impact", 1.253),
        (2, "invest on impact", 3.932),
        (3, "period of the peak in k", 20),
        (3, "period of the peak in c", 16),
        (4, "first period with r down", 16),
        (4, "first period with invest down", 44),
        (5, "P on impact", 0.217),
        (5, "with flexible prices", 0.288),
        (6, "first period with pi down", 2),
        (7, "k on impact", 0.093),
        (8, "mc on impact", 3.050),
        (9, "r on impact", -0.035),
        (11, "m on impact", 0.712),
        (11, "if rho_M = 1", 0),
    ],
)
def test_measured_figures(paper, number, figure, expected):
    claims = paper["technology_claims"].claims + paper["money_claims"].claims
    assert claims[number - 1].measured[figure] == pytest.approx(expected, abs=5e-4)


def test_the_figures_show_dynares_responses(paper):
    cases = reference("small_models")
    output = paper["figure_1"].draw().axes[0].lines[-1]
    assert_allclose(output.get_ydata()[:20], cases[0]["irf"]["eps_A"]["y"], atol=1e-8)
    for line, case in zip(paper["figure_2"].draw().axes[1].lines[-2:], cases[1:3], strict=True):
        assert_allclose(line.get_ydata(), case["irf"]["eps_M"]["P"], atol=1e-8)
