"""The model block, the steady state, shocks and priors, against answers worked out on paper."""

import math
import pickle

import numpy as np
import pytest
from macroblocks.framework import ModelWarning, Prior
from pytest import approx

AR = "var x y; varexo e; parameters p; p = 0.5;\n{}\nmodel;\nx = p*x(-1) + e;\n{}\nend;\n{}"

# With log utility and full depreciation, k = alpha*beta*y.
GROWTH = """var c k y; varexo e; parameters alpha beta; alpha = 0.3; beta = 0.9;
model;
1/c = beta/c(+1)*alpha*y(+1)/k;
y = exp(e)*k(-1)^alpha;
c + k = y;
end;
"""
K = 0.27 ** (1 / 0.7)


def response(model, variable="y", periods=4):
    return model.solve().irf("e", size=1, periods=periods)[variable].tolist()


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("y - x(2);", [0.25, 0.125, 0.0625, 0.03125]),
        ("y = x(-3);", [0, 0, 0, 1]),
        ("y = e(-2) + e(+1);", [0, 0, 1, 0]),
        ("y = p*y(+1) + e(-2);", [0.25, 0.5, 1, 0]),
        ("y = p(-1)*x;", [0.5, 0.25, 0.125, 0.0625]),
        ("# d = x - x(-1); # h = 1 + p; y = d*h;", [1.5, -0.75, -0.375, -0.1875]),
        ("y = diff(x);", [1, -0.5, -0.25, -0.125]),
        ("y = EXPECTATION(-1)(x(+1));", [0, 0.25, 0.125, 0.0625]),
        ("y = STEADY_STATE(2 + x)*Exp(x);", [2, 1, 0.5, 0.25]),
        ("y = max(x, -1) + abs(x - 2) + ln(1 + x);", [1, 0.5, 0.25, 0.125]),
        ("[name='y', relax='z'] y = x; [name='y', bind='z'] y = 0;", [1, 0.5, 0.25, 0.125]),
        ("[mcp='y > -1'] y = x;", [1, 0.5, 0.25, 0.125]),
        ("y = w|e; [endogenous='v'] v = x; w = v;", [1, 0.5, 0.25, 0.125]),
        ("y = y(-1) + x;", [1, 1.5, 1.75, 1.875]),
    ],
)
def test_equations(files, equation, expected):
    assert response(files.read(AR.format("", equation, ""))) == approx(expected)


def test_a_predetermined_variable_moves_on_impact(files):
    model = files.read(AR.format("predetermined_variables y;", "#n = y(+1); n = y/4 + x;", ""))
    assert response(model, periods=2) == approx([1, 0.75])


def test_definitions_follow_parameters(files):
    model = files.read(AR.format("", "#a = 2*p; #b = a^2; #unused = 1/0; y = b*x;", ""))
    assert response(model.with_parameters(p=0.25))[0] == approx(0.25)


def test_static_and_dynamic_forms(files):
    model = files.read(AR.format("", "[static] y = 4; [dynamic] y = y(-1)*exp(x);", ""))
    assert model.steady_state()["y"] == approx(4)
    assert response(model, periods=2) == approx([4, 6])


def test_logs_of_negative_levels_cancel(files):
    text = AR.format("", "log(y) - log(-2*p) = x;", "initval; y = -1.5; end;")
    assert response(files.read(text))[0] == approx(-1)


def test_a_linear_model_may_have_constants_and_unit_roots(files):
    model = files.read(
        """var x y; varexo e; model(linear); x = x(-1) + e; y = 1 + y(-1)/2 + x + 0*x*y; end;
        initval; x = 3; y = 8; end;"""
    )
    assert model.steady_state().to_dict() == approx({"x": 3, "y": 8})


@pytest.mark.parametrize(
    "steady",
    [
        "initval; k = 0.2; y = k^alpha; c = y - k; end;",
        "steady_state_model; s = alpha*beta; k = s; k = k^(1/(1 - alpha));y = k/s; c = y - k; end;",
    ],
)
def test_both_kinds_of_steady_state_follow_parameters(files, steady):
    model = files.read(GROWTH + steady)
    assert model.steady_state()["k"] == approx(K, rel=1e-12)
    assert response(model, "k", 2) == approx([K, 0.3 * K])
    assert model.with_parameters(beta=0.5).steady_state()["k"] == approx(0.15 ** (1 / 0.7))


def test_steady_state_model_sets_parameters_for_the_dynamics(files):
    steady = """steady_state_model; y = 2; k = y^(1/alpha); beta = beta/0.9*k/y/alpha;
    c = y - k; end;"""
    model = files.read(GROWTH.replace("alpha = 0.3", "alpha = 2") + steady)
    assert model.parameters["beta"] == approx(2**0.5 / 4)
    assert model.with_parameters(alpha=4).parameters["beta"] == approx(2**0.25 / 8)
    assert model.steady_state()["c"] == approx(2 - 2**0.5)


def test_steady_state_model_may_call_functions_that_equations_cannot(files):
    text = AR.format("", "normcdf(y) = p + x;", "steady_state_model; y = norminv(p); end;")
    model = pickle.loads(pickle.dumps(files.read(text).with_parameters(p=0.975)))
    assert model.steady_state()["y"] == approx(1.959964)


def test_a_matlab_helper_in_steady_state_model_is_searched_for_or_supplied(files):
    text = AR.format("", "y^3 = 8 + x;", "steady_state_model;\ny = helper(p); end;")
    assert response(files.read(text))[0] == approx(1 / 12)
    assert "so it is searched for: `y` (line 8)" in files.notices[0]
    assert response(files.read(text, parameters={"y": 2}))[0] == approx(1 / 12)


def test_omitted_variables_and_shocks_rest_at_initval(files):
    ending = "initval; e = 1; x = 2; end; steady_state_model; y = 4*e; end;"
    model = files.read(AR.format("", "y = x^2*e;", ending))
    assert model.steady_state().to_dict() == {"x": 2, "y": 4}
    assert response(model, periods=2) == approx([8, 2])


def test_assignments_after_steady_read_what_it_found(files):
    def text(steady):
        later = "steady; q = q + y; shocks; var e; stderr q + p; end;"
        return AR.format("parameters q; q = 1;", "y = 3 + x;", steady + later)

    model = files.read(text("steady_state_model; y = 3; p = 0.25; end;"))
    assert model.parameters[["q", "sigma_e"]].tolist() == [4, 4.25]
    derived = files.refusal(text("steady_state_model; y = 3; p = 0; end;"), parameters={"p": 1})
    assert derived.kind == "derived parameter"
    assert files.read(text("")).parameters["q"] == approx(4)


def test_given_steady_states_are_checked_but_not_moved(files):
    def text(level, command=""):
        return AR.format("", "y^2 = 4 + x;", f"steady_state_model; y = {level}; end; {command}")

    assert files.read(text(2.000001)).steady_state()["y"] == 2.000001
    error = files.refusal(text(2.00001))
    assert error.kind == "wrong steady state" and "model.mod, line 5" in str(error)
    assert response(files.read(text(5, "steady(nocheck);")))[0] == approx(0.1)
    assert "not checked" in files.notices[0]


@pytest.mark.parametrize(
    ("before", "equation", "kind"),
    [
        ("", "y = xx;", "unknown name"),
        ("q = 2", "y = q*x;", "unknown name"),
        ("", "y = f(x, 1);", "unsupported"),
        ("", "y = x(p);", "syntax"),
        ("", "y = log(x, 2);", "syntax"),
        ("", "#d = x; y = d(-1);", "syntax"),
        ("", "#p = 1; y = x;", "one name of two kinds"),
        ("", "y = max(x, 0);", "kink"),
        ("", "y = 2*y(+1) + x;", "indeterminacy"),
    ],
)
def test_refusals_of_an_equation(files, before, equation, kind):
    error = files.refusal(AR.format(before, equation, ""))
    assert error.kind == kind
    assert kind == "indeterminacy" or "model.mod, line 5" in str(error)


def test_refusals_of_the_model(files):
    error = files.refusal(AR.format("", "", ""))
    assert (error.kind, error.variables) == ("unequal counts", ("y",))
    error = files.refusal(AR.format("", "y = x*x(-1);", "").replace("model;", "model(linear);"))
    assert (error.kind, error.values["line"]) == ("not linear", 5)


SHOCKS = """var x y; varexo e u idle; parameters sigma_e s; sigma_e = 3; s = 2;
model; x = sigma_e*e; y = u; end;"""


@pytest.mark.parametrize(
    ("blocks", "covariance"),
    [
        ("shocks; var e; stderr s; end;", [36, 0, 0]),
        ("shocks; var e = 4; end; shocks; var u; stderr -1; var e, u = 1; end;", [36, 3, 1]),
        ("shocks; corr u, e = -0.5; var e = s^2; var u = 9; end;", [36, -9, 9]),
        ("shocks; var e = 4; end; shocks(overwrite); var u = 1; end;", [0, 0, 1]),
        ("shocks; var e; periods 1:2 4; values 1 (s); var u = 1; var y = 5; end;", [0, 0, 1]),
        ("shocks; var u; stderr s; end; s = 5;", [0, 0, 4]),
    ],
)
def test_shocks(files, blocks, covariance):
    solution = files.read(SHOCKS + blocks).solve()
    assert solution.moments().covariance.to_numpy()[np.triu_indices(2)] == approx(covariance)
    assert not solution.irf("idle", size=1).to_numpy().any()


def test_a_parameter_that_is_only_a_size_stays_that_size(files):
    model = files.read(SHOCKS + "shocks; var e; stderr sigma_e; var u; stderr s; end;")
    with pytest.warns(ModelWarning, match="computed `std_e` from `sigma_e`"):
        stds = model.with_parameters(s=7, sigma_e=1).solve().moments().std
    assert stds.to_dict() == approx({"x": 3, "y": 7})


@pytest.mark.parametrize(
    "entry", ["var w = 1;", "var e = -1;", "stderr 1;", "var e = 1; var u = 1; var e, u = 2;"]
)
def test_impossible_shocks(files, entry):
    assert files.refusal(f"{SHOCKS}\nshocks; {entry} end;").values["line"] == 3


def test_priors_and_observables_carry_over_from_after_the_cut(files):
    model = files.read(
        """var x y; varexo e u; parameters a b c d f g; a = 0.5; b = 1; c = 2; d = 0; f = 1; g = 1;
        model; x = a*x(-1) + b*c*e + d; y = f*g*u; end; stoch_simul;
        estimated_params;
        a, 0.7, 0.1, 0.99, BETA_PDF, 0.5, 0.2, -1, 1; b, gamma_pdf, 2*b, 0.5, 0.25;
        c, uniform_pdf, , , 0, 4; d, 0.1; f, normal_pdf, 1, 2; g, weibull_pdf, 1, 1;
        stderr e, inv_gamma_pdf, 0.1, inf; corr u, e, 0, -1, 1; stderr y, 1;
        end;
        estimated_params_init; f, 3; end; estimated_params_bounds; f, 0, 5; end;
        varobs x, y;"""
    )
    assert model.observed == ("x", "y") and model.parameters["a"] == 0.5
    assert dict(model.priors) == {
        "a": Prior("beta", 0.5, 0.2, lower=0.1, upper=0.99, support=(-1, 1), start=0.7),
        "b": Prior("gamma", 2, 0.5, support=(0.25, math.inf)),
        "c": Prior("uniform", lower=0, upper=4),
        "d": Prior("flat", start=0.1),
        "f": Prior("normal", 1, 2, lower=0, upper=5, start=3),
        "sigma_e": Prior("inv_gamma", 0.1, math.inf),
        "corr_e_u": Prior("flat", lower=-1, upper=1, start=0),
        "g": Prior("weibull", 1, 1),
        "error_y": Prior("flat", start=1),
    }


OBSERVED = "var y; varexo e; parameters a b; a = 1; b = 1; model; y = a*b*e; end; varobs y;\n"


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("estimation(dsge_var=1, presample=4, no_such);", "=1` (line 2), `no_such` (line 2)."),
        ("stoch_simul; estimation(lik_init=4);", "`lik_init=4`"),
        ("estimation(order=2, endogenous_prior);", "`order=2` (line 2), `endogenous_prior`"),
        ("filter_initial_state; y(0) = 1; end;", "`filter_initial_state`"),
        ("parameters g; observation_trends; y(g); end;", "`the trend of y`"),
    ],
)
def test_a_notice_says_when_the_likelihood_is_not_dynares(files, text, named):
    files.read(OBSERVED + text)
    (line,) = [line for line in files.notices[0].splitlines() if "from Dynare's" in line]
    assert "likelihood" in line and named in line


def test_priors_can_be_overwritten(files):
    blocks = "estimated_params; a, 1; end; estimated_params(overwrite); b, 1; end;"
    assert list(files.read(OBSERVED + blocks).priors) == ["b"]


@pytest.mark.parametrize(
    ("equation", "said"),
    [("y = e;", "`model` never ends"), ("y = e end;", "no `;` before `end`")],
)
def test_a_block_that_runs_on_is_one_mistake(files, equation, said):
    error = files.refusal(f"var y; varexo e;\nmodel; {equation}\nshocks; var e = 1; end;")
    assert said in error.message and error.values["line"] == 2
