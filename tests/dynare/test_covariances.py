"""What stays fixed of two shocks' relation while their sizes are estimated."""

import numpy as np
import pandas as pd
import pytest
from macroblocks.framework import ModelError, read_mod
from scipy.stats import multivariate_normal

TEXT = """
var a b; varexo ea eb;
model(linear); a = ea; b = eb; end;
shocks; var ea = 1; var eb = 1; {relation} end;
estimated_params; stderr ea, 2, 0.1, 10; {more} end;
varobs a b;
"""
SAMPLE = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 2)) * [2, 1], columns=["a", "b"])


def read(folder, relation, more=""):
    (folder / "model.mod").write_text(TEXT.format(relation=relation, more=more))
    return read_mod(folder / "model.mod")


def density(size, covariance):
    return multivariate_normal(cov=[[size**2, covariance], [covariance, 1]]).logpdf(SAMPLE).sum()


@pytest.mark.parametrize(
    ("relation", "more", "covariance"),
    [
        ("var ea, eb = 0.6;", "", 0.6),
        ("var eb, ea = -0.6;", "", -0.6),
        ("corr ea, eb = 0.3;", "", 0.9),
        ("var ea, eb = 0.3;", "corr ea, eb, 0.3, -1, 1;", 0.9),
    ],
)
def test_the_relation_that_the_file_states_is_kept(tmp_path, relation, more, covariance):
    solution = read(tmp_path, relation, more).with_parameters(sigma_ea=3).solve()
    assert solution.filter(SAMPLE).loglik == pytest.approx(density(3, covariance))


def test_the_estimate_maximises_the_density_at_the_fixed_covariance(tmp_path):
    model = read(tmp_path, "var ea, eb = 0.6;")
    best = max(np.arange(1, 3, 0.005), key=lambda size: density(size, 0.6))
    assert model.estimate(SAMPLE).mode["sigma_ea"] == pytest.approx(best, abs=0.005)
    with pytest.raises(ModelError, match="correlation"):
        model.with_parameters(sigma_ea=0.5).solve().filter(SAMPLE)


@pytest.mark.filterwarnings("ignore:reading again.mod")
def test_a_fixed_covariance_is_written_back(tmp_path):
    read(tmp_path, "var ea, eb = 0.6;").write_mod(tmp_path / "again.mod")
    solution = read_mod(tmp_path / "again.mod").with_parameters(sigma_ea=3).solve()
    assert solution.filter(SAMPLE).loglik == pytest.approx(density(3, 0.6))
