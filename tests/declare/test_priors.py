"""Priors, and the defaults for estimation that a model carries."""

import math
import pickle
import warnings

import pytest
from macroblocks.assembled_models import mnb
from macroblocks.framework import ModelWarning, Prior
from macroblocks.framework.cli.prior_text import parse_priors, read_priors
from references import reference
from scipy import integrate, stats
from toys import new_keynesian, refusal, text_block

PROPER = [
    Prior("normal", -0.4, 0.2),
    Prior("beta", 0.66, 0.15),
    Prior("beta", -0.2, 0.3, support=(-1, 2)),
    Prior("gamma", 2, 0.5),
    Prior("gamma", 1.5, 0.25, support=(1, math.inf)),
    Prior("inv_gamma", 0.3, 0.1),
    Prior("inv_gamma", 0.3, 0.003),
    Prior("inv_gamma", 0.5, 0.2, support=(-0.1, math.inf)),
    Prior("inv_gamma2", 0.3, 0.1),
    Prior("inv_gamma2", 1.5, 0.2, support=(1, math.inf)),
    Prior("weibull", 2, 0.5),
    Prior("weibull", 1, 1.5),
    Prior("weibull", 0.5, 0.1, support=(-1, math.inf)),
    Prior("uniform", 3, 0.5),
]


def moment(prior, power):
    def integrand(x):
        return x**power * math.exp(prior.log_density(x))

    spread = min(prior.std, abs(prior.mean))
    cuts = [prior.mean + k * spread for k in (-math.inf, -10, 0, 10, math.inf)]
    cuts = [min(max(cut, prior.bounds[0]), prior.bounds[1]) for cut in cuts]
    return sum(integrate.quad(integrand, *cuts[n : n + 2])[0] for n in range(4))


@pytest.mark.parametrize("prior", PROPER, ids=str)
def test_a_density_integrates_to_one_with_the_stated_moments(prior):
    assert moment(prior, 0) == pytest.approx(1, abs=1e-7)
    assert moment(prior, 1) == pytest.approx(prior.mean, abs=1e-7)
    assert moment(prior, 2) == pytest.approx(prior.mean**2 + prior.std**2, rel=1e-7)


def test_an_inverse_gamma_may_have_no_variance():
    prior = Prior("inv_gamma", 0.1, math.inf)
    assert [moment(prior, 0), moment(prior, 1)] == pytest.approx([1, 0.1], abs=1e-7)
    assert prior.log_density(1e5) - prior.log_density(1e6) == pytest.approx(3 * math.log(10))


@pytest.mark.parametrize("given", reference("analysis")["estimation"]["priors"].values())
def test_densities_are_those_of_dynare(given):
    a, b, x = given["a"], given["b"], 0.9 * given["mean"]
    expected = {
        "gamma": lambda: stats.gamma(a, scale=b).logpdf(x),
        "beta": lambda: stats.beta(a, b).logpdf(x),
        "normal": lambda: stats.norm(a, b).logpdf(x),
        "inv_gamma": lambda: stats.invgamma(b / 2, scale=a / 2).logpdf(x * x) + math.log(2 * x),
    }[given["distribution"]]()
    prior = Prior(given["distribution"], given["mean"], given["std"])
    assert prior.log_density(x) == pytest.approx(expected, abs=1e-8)


def test_bounds_cut_without_rescaling():
    cut = Prior("normal", 0, 1, lower=-1, upper=2)
    assert cut.log_density(0.5) == Prior("normal", 0, 1).log_density(0.5)
    assert [cut.log_density(x) for x in (-1.01, 2.01, math.nan)] == [-math.inf] * 3
    assert Prior("uniform", lower=1, upper=5).log_density(2) == pytest.approx(-math.log(4))
    assert [Prior("flat", lower=0).log_density(x) for x in (7, -1)] == [0, -math.inf]
    assert Prior("gamma", 1, 2).log_density(0) == Prior("beta", 0.5, 0.4).log_density(1) < -1e300


@pytest.mark.parametrize(
    ("arguments", "options", "named"),
    [
        (("gama", 1, 1), {}, "`gamma`"),
        (("beta", 0.5, 0.5), {}, "below 0.5"),
        (("beta", 1.2, 0.1), {}, "between 0 and 1"),
        (("gamma", -1, 1), {}, "between 0 and inf"),
        (("inv_gamma", 0, 1), {}, "between 0 and inf"),
        (("normal", 0, 0), {}, "positive"),
        (("gamma", 1, math.inf), {}, "finite"),
        (("gamma", 1, 1e-200), {}, "too tight"),
        (("normal", 1), {}, "needs a mean"),
        (("normal", "1", 1), {}, "not a number"),
        (("normal", math.nan, 1), {}, "not a number"),
        (("uniform",), {"lower": 0}, "finite range"),
        (("uniform",), {"lower": 1, "upper": 0}, "finite range"),
        (("flat", 0, 1), {}, "no moments"),
        (("gamma", 1, 1), {"upper": -1}, "no admissible value"),
        (("gamma", 1, 1), {"support": (0, 5)}, "support"),
        (("beta", 0.5, 0.1), {"support": (1, 0)}, "not a range"),
        (("beta", 0.5, 0.1), {"start": 2}, "start between"),
    ],
)
def test_an_impossible_prior_is_refused(arguments, options, named):
    refusal(lambda: Prior(*arguments, **options), "invalid prior", named)


@pytest.mark.parametrize(
    "prior",
    [
        *PROPER,
        Prior("flat"),
        Prior("uniform", lower=0, upper=1),
        Prior("beta", 0.5, 0.2, start=0.1),
    ],
    ids=str,
)
def test_a_prior_reads_back_from_its_text(prior):
    assert parse_priors([("here", f" a = {prior}")]) == {"a": prior}


@pytest.mark.parametrize(
    "text",
    [
        "a",
        "a=gamma(2, 0.5",
        "a=gamma(2, 0.5, 3)",
        "a=gamma(2, mean=1)",
        "a=gamma(2, 0.5, uper=3)",
        "a=gamma(2,5; 0,5)",
        "a=uniform(0, 1)",
        "a=normal(open('ran', 'w'), 1)",
    ],
)
def test_other_text_is_refused_with_its_place(text):
    refusal(lambda: parse_priors([("line 3", text)]), "invalid prior", "line 3")


def test_a_file_of_priors_names_every_faulty_line(tmp_path):
    path = tmp_path / "priors.txt"
    path.write_text("# policy\r\n\r\na = gamma(2, 0.5)  # tight\r\n", encoding="utf-16")
    assert read_priors(path) == {"a": Prior("gamma", 2, 0.5)}
    path.write_text("a = flat\nb = beta(2, 1)\na = flat")
    refusal(lambda: read_priors(path), "invalid prior", "line 2", "line 3", "second prior")
    refusal(lambda: read_priors(tmp_path / "none.txt"), "missing file", "none.txt")


PRIORS = {"phi": Prior("gamma", 1.5, 0.25), "sigma_e": Prior("inv_gamma", 1, 2)}


def test_defaults_follow_the_model():
    model = new_keynesian().with_estimation(observed="r, p").with_estimation(priors=PRIORS)
    moved = pickle.loads(pickle.dumps(model.with_parameters(phi=2).frozen()))
    assert (moved.observed, dict(moved.priors)) == (("r", "p"), PRIORS)
    renamed = model.rename(r="p", p="r", e="eps_r", phi="psi")
    assert renamed.observed == ("p", "r")
    assert dict(renamed.priors) == {"psi": PRIORS["phi"], "sigma_r": PRIORS["sigma_e"]}
    assert (new_keynesian().observed, dict(new_keynesian().priors)) == ((), {})


def test_defaults_that_lose_their_name_are_announced_and_come_back():
    model = new_keynesian().add(text_block("w = 2*x", "w", name="extra"))
    model = model.with_estimation(observed=["w", "r"], priors=PRIORS)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        other = model.swap("policy", text_block("r = 2*p + e", "r", shocks="e")).remove("extra")
    with pytest.warns(ModelWarning, match="leave out `phi`"):
        assert list(other.priors) == ["sigma_e"]
    with pytest.warns(ModelWarning, match="leave out `w`"):
        assert other.observed == ("r",)
    assert dict(other.swap("policy", model.block("policy")).priors) == PRIORS


def test_what_cannot_be_estimated_is_refused():
    model, flat = new_keynesian(), Prior("flat")
    refusal(lambda: model.with_estimation(observed=["rr"]), "unknown variable", "`r`")
    refusal(lambda: model.with_estimation(priors={"kapa": flat}), "unknown parameter", "`kappa`")
    refusal(lambda: model.with_estimation(priors={"phi": (1, 2)}), "invalid prior", "`phi`")
    derived = model.with_parameters(phi="15*kappa")
    refusal(
        lambda: derived.with_estimation(priors=["phi"]), "derived parameter", "estimate `kappa`"
    )
    refusal(lambda: mnb().with_estimation(priors=["T_e"]), "whole-number parameter", "`T_e`")
