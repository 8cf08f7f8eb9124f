"""The MNB paper's claims, against the figures of a separate implementation."""

import numpy as np
import pytest
from macroblocks.assembled_models import MNB_EXPERIMENTS
from macroblocks.framework.support import plugins
from macroblocks.framework.support.plugins import REPLICATIONS
from references import reference


@pytest.fixture(scope="module")
def paper():
    return plugins.load(REPLICATIONS, "mnb", "paper")()


def test_three_claims_fall_short(paper):
    verdicts = {int(claim.label): claim.verdict for claim in paper["claims"].claims}
    short = {5: "does not hold", 9: "partly", 11: "partly"}
    assert verdicts == dict.fromkeys(range(1, 16), "holds") | short


@pytest.mark.parametrize(
    ("number", "figure", "expected"),
    [
        (1, "currency after a year", "1.06"),
        (1, "gdp at peak", "0.33"),
        (1, "invest at peak", "0.81"),
        (1, "pi_yoy at peak", "0.11"),
        (2, "first period with c_1 down", "7.0"),
        (2, "last", "16.0"),
        (3, "invest without", "0.57"),
        (3, "gdp without", "0.29"),
        (4, "c at peak", "0.153"),
        (4, "with equal wealth", "0.083"),
        (5, "largest change in pi_yoy, in basis points", "0.4"),
        (7, "prices after two years", "0.01"),
        (10, "prices after two years", "0.18"),
        (11, "pro on impact", "-1.2"),
        (15, "c_1 on impact", "-0.89"),
        (15, "c_2 on impact", "-2.41"),
    ],
)
def test_measured_figures(paper, number, figure, expected):
    measured = paper["claims"].claims[number - 1].measured[figure]
    assert f"{measured:.{len(expected.partition('.')[2])}f}" == expected


def test_each_experiment_has_a_figure_of_its_response(paper):
    assert [part.name for part in paper.parts] == ["claims", *MNB_EXPERIMENTS, "two_period"]
    gdp = paper["monetary_no_accelerator"].draw().axes[0]
    for line, name in zip(gdp.lines[-2:], ["monetary", "monetary_no_accelerator"], strict=True):
        expected = 100 * np.array(reference("mnb")["experiments"][name]["response"]["gdp"])
        np.testing.assert_allclose(line.get_ydata(), expected, atol=2e-3 * expected.max())
