"""Statements beyond the core: trends, edits, `endval`, homotopy, and files beside the model."""

import math

import numpy as np
import pytest
from macroblocks.framework import ModelError, ModelWarning
from pytest import approx
from scipy.io import savemat

GROWTH = """var k c; varexo e; parameters alpha beta; alpha = 0.3; beta = 0.96;
model; 1/c = beta*alpha*k^(alpha - 1)/c(+1); k = exp(e)*k(-1)^alpha - c; end;
"""
K = (0.3 * 0.96) ** (1 / 0.7)


def response(model, name="y", shock="e", periods=3):
    return model.solve().irf(shock, size=1, periods=periods)[name].tolist()


def test_endval_gives_the_final_steady_state(files):
    model = files.read(
        """var y; varexo e; model; y^2 = 1 + e; end;
        initval; y = -2; end; steady; endval; e = 3; end; steady; simul(periods=5);"""
    )
    assert model.steady_state()["y"] == approx(-2)
    assert "the steady state is the final one, after: `endval`" in files.notices[0]


def test_a_search_starts_from_the_last_steady_state(files):
    text = "var y; varexo e; parameters a; a = 0; model; sin(y - a) = e; end;"
    by_hand = files.read(text + "\nfor n = 1:20\na = n/2;\nsteady;\nend")
    assert by_hand.steady_state()["y"] == approx(10)
    far = files.read(
        text + "homotopy_setup; a, 10; end; steady(homotopy_mode=1, homotopy_steps=20);"
    )
    assert (far.parameters["a"], far.steady_state()["y"]) == (10, approx(10))


def test_homotopy_needs_its_option(files):
    text = "var y; varexo e; model; y = 2*e; end; homotopy_setup; e, 1, 3; end; steady{};"
    assert files.read(text.format("(homotopy_mode=3)")).steady_state()["y"] == approx(6)
    assert files.read(text.format("")).steady_state()["y"] == 0
    assert "without `homotopy_mode`" in files.notices[0]


def test_a_deterministic_shock_has_no_size(files):
    model = files.read(
        """var y; varexo e; varexo_det tax; model(linear); y = 0.5*y(-1) - tax + e; end;
        shocks; var e = 3; var tax; periods 3; values 1; end;"""
    )
    assert model.solve().moments().std["y"] == approx(2)
    assert response(model, shock="tax") == approx([-1, -0.5, -0.25])


@pytest.mark.parametrize(
    "statement",
    [
        "Sigma_e = [0.04 0.03; 0.09];",
        "Sigma_e = [0.04;\n 0.03, (s^2)];",
        "M_.Sigma_e = [0.04 0.03; 0.03 s^2];",
        "shocks; var e = 0.04; var e, u = 0.03; end;\nM_.Sigma_e(2, 2) = s*s;",
    ],
)
def test_a_covariance_matrix(files, statement):
    model = files.read(
        f"var y; varexo e u; parameters s; s = 0.3;\nmodel; y = e + u; end;\n{statement}"
    )
    assert model.solve().moments().std["y"] == approx(0.19**0.5)


@pytest.mark.parametrize("statement", ["Sigma_e = [1 2 3];", "M_.Sigma_e(1, 2) = 0.5;"])
def test_a_faulty_covariance_matrix(files, statement):
    error = files.refusal(f"var y; varexo e u; model; y = e + u; end;\n{statement}")
    assert "Sigma_e" in str(error) and error.values["line"] == 2


TRENDING = """var g; varexo e; parameters alpha beta; alpha = 0.3; beta = 0.96;
trend_var(growth_factor=g) A; var(deflator=A) k c;
model; g = 1.02*exp(e); c(+1)/c = beta*alpha*(k/A(+1))^(alpha - 1);
k = A^(1 - alpha)*k(-1)^alpha - c; end; initval; g = 1; k = 0.2; c = 0.4; end;"""


def test_deflators_take_the_trend_out(files):
    model = files.read(TRENDING)
    k = (0.3 * 0.96 * 1.02**-0.3) ** (1 / 0.7)
    assert not files.notices
    assert model.steady_state()["k"] == approx(k)
    assert response(model, "k") == approx([-0.3 * k, -0.09 * k, -0.027 * k])
    files.read(TRENDING.replace("A^(1 - alpha)", "A"))
    assert "no balanced growth path with their deflators: `A in line 4`" in files.notices[0]


def test_a_trend_in_logs(files):
    model = files.read(
        """var g dp; varexo e; log_trend_var(log_growth_factor=g) a; var(log_deflator=a) p;
        model; g = 0.01 + e; p = a + 0.5*(p(-1) - a); dp = p - p(-2); end;"""
    )
    assert model.steady_state().to_dict() == approx({"g": 0.01, "p": -0.01, "dp": 0.02})
    assert response(model, "dp") == approx([0.5, 0.75, 0.375])


EDITED = """var y x z; varexo e; parameters b; b = 5;
model; y = 0.5*y(-1) + e; [name='link', sector='a'] x = 2*y; [name='last'] z = x + b; end;"""


@pytest.mark.parametrize(
    ("edit", "variables", "shocks", "name", "impact"),
    [
        ("model_replace('link'); x = 3*y; end;", "xyz", "e", "z", 3),
        (
            "model_replace([name='link', sector='a'], name='last'); x = y; z = -x; end;",
            "xyz",
            "e",
            "z",
            -1,
        ),
        ("model_remove('last');", "xy", "e", "x", 2),
        ("model_remove(sector='a');", "yz", "ex", "z", 0),
        ("var w; var_remove w; model_options(linear);", "xyz", "e", "z", 2),
        ("change_type(var) b; model; b = y; end;", "bxyz", "e", "z", 3),
    ],
)
def test_edits_of_the_model(files, edit, variables, shocks, name, impact):
    model = files.read(EDITED + edit)
    assert (model.variables, model.shocks) == (tuple(variables), tuple(shocks))
    assert response(model, name)[0] == approx(impact)


def test_an_edit_that_finds_no_equation(files):
    assert "name='lnk'" in str(files.refusal(EDITED + "model_remove('lnk');"))


def test_numbers_from_files_beside_the_model(files):
    savemat(files.folder / "saved.mat", {"q": 2.0, "table": np.eye(2) * 3, "s": {"t": 4.0}})
    assert files.value("load saved\na = q + table(2, 2) + s.t;") == approx(9)
    assert files.value("x = load('saved.mat');\nset_param_value('a', x.q);") == approx(2)
    files.write("q = 3;\nfor n = 1:2\n  q = q*2;\nend", "settings.m")
    assert files.value("settings;\na = q;") == approx(12)
    files.write("function y = twice(x)\ny = 2*x;", "twice.m")
    assert files.value("b = 4; a = twice(b);") == approx(8)
    files.write("a 1.5\ny 0\n", "values.txt")
    assert files.value("load_params_and_steady_state('values.txt');") == approx(1.5)


def test_the_search_does_without_guesses_that_it_cannot_have(files):
    model = files.read(GROWTH + "[k0, c0] = unseen(alpha);\ninitval; k = k0; c = c0; end; steady;")
    assert model.steady_state()["k"] == approx(K)
    assert "the search does not use: `k` (line 3)" in files.notices[0]


UNPACK = """for n = 1:M_.param_nbr
  eval([M_.param_names{n} ' = M_.params(' int2str(n) ');']);
end
"""
PACK = """for n = 1:M_.orig_endo_nbr
  ys(n) = eval(M_.endo_names{n});
end
"""
NEW = "function [ys, params, check] = model_steadystate(ys, exo, M_, options_)\n"
OLD = "function [ys, check] = model_steadystate(ys, exo)\nglobal M_\n"


@pytest.mark.parametrize(
    "body",
    [
        "k = (alpha*beta)^(1/(1 - alpha));",
        "k = fsolve(@(x) beta*alpha*x^(alpha - 1) - 1, 0.1, optimset('Display', 'off'));",
        "[k, rc] = csolve('gap', 0.1, [], 1e-9, 100, alpha, beta);",
        "x = [1 - alpha, 0; -1, 1]\\[log(alpha*beta); 0]; k = exp(x(2));",
        "k = unseen(alpha, beta);",
    ],
)
@pytest.mark.parametrize("head", [NEW + "params = M_.params;\n", OLD])
def test_a_steady_state_file_follows_the_parameters(files, head, body):
    files.write("function r = gap(x, a, b)\nr = b*a*x^(a - 1) - 1;", "gap.m")
    files.write(
        f"{head}check = 0;\n{UNPACK}{body}\nc = k^alpha - k;\n{PACK}", "model_steadystate.m"
    )
    model = files.read(GROWTH + "steady;")
    assert response(model, "k") == approx([K, 0.3 * K, 0.09 * K])
    assert model.with_parameters(beta=0.5).steady_state()["k"] == approx(0.15 ** (1 / 0.7))


CALIBRATING = f"""{NEW}{UNPACK}check = 0; params = M_.params;
if alpha >= 1
  check = 1; return
end
k = 0.1; c = k^alpha - k; params(2) = k^(1 - alpha)/alpha;
{PACK}"""


def test_a_steady_state_file_sets_parameters_and_keeps_to_its_branch(files):
    files.write(CALIBRATING, "model_steadystate.m")
    model = files.read(GROWTH)
    assert model.with_parameters(alpha=0.5).parameters["beta"] == approx(2 * math.sqrt(0.1))
    with pytest.raises(ModelError, match=r"model_steadystate\.m, line 6 takes the same branch"):
        model.with_parameters(alpha=1.5).solve()
    assert files.refusal(GROWTH, parameters={"alpha": 2}).kind == "no steady state"
    assert files.refusal(GROWTH, parameters={"beta": 0.9}).kind == "derived parameter"


@pytest.mark.parametrize("line", ["my_settings", "load absent", "params = unseen(M_.params);"])
def test_a_steady_state_file_that_may_set_any_parameter_is_refused(files, line):
    files.write(f"{NEW}params = M_.params; check = 0;\n{line}", "model_steadystate.m")
    error = files.refusal(GROWTH)
    assert (error.kind, error.values["file"]) == ("needs MATLAB", "model_steadystate.m")


def test_a_root_beside_a_pole(files):
    assert files.value("q = fsolve(@(x) 1/(1 - 3*x) - 1/x - 40, 0.02);\na = q;") == approx(
        (36 + math.sqrt(36**2 + 480)) / 240
    )


def test_steady_state_model_calls_a_function_beside_the_file(files):
    files.write("function [k, c] = both(a, b)\nk = (a*b)^(1/(1 - a)); c = k^a - k;", "both.m")
    model = files.read(GROWTH + "steady_state_model; [k, c] = both(alpha, beta); end;")
    assert not files.notices
    assert model.with_parameters(beta=0.5).steady_state()["k"] == approx(0.15 ** (1 / 0.7))


@pytest.mark.parametrize(
    ("lines", "stale"),
    [
        ("a = 2*b;", "a"),
        ("q = b + 1;\na = q;", "a"),
        ("set_param_value('a', 2*b);", "a"),
        ("a = 1; shocks; var e; stderr b/100; end;", "sigma_e"),
        ("a = 1; initval; e = b; end;", "e_level"),
    ],
)
def test_a_change_that_the_files_assignments_do_not_follow_is_named(files, lines, stale):
    model = files.read(
        f"var y; varexo e; parameters a b; b = 1;\n{lines}\nmodel; y = a*e + b; end;"
    )
    with pytest.warns(ModelWarning, match=f"computed `{stale}` from `b`"):
        model.with_parameters(b=2)
    model.with_parameters(b=2, **{stale: 1})


def test_a_transition_from_dated_states(files):
    solution = files.read("var y; varexo e; model; y = 1.2*y(-1) - 0.4*y(-2) + e; end;").solve()
    assert solution.transition({"y(-1)": 1}, 3)["y"].tolist() == approx([1.2, 1.04, 0.768])
    assert solution.transition({"y": 1, "y(-2)": 2}, 1)["y"].tolist() == approx([0.4])
    with pytest.raises(ModelError, match=r"reads `y\(-3\)`"):
        solution.transition({"y(-3)": 1})


@pytest.mark.parametrize(
    "lines",
    [
        "check(nocheck);",
        "options_.steadystate.nocheck = 1;",
        "unit_root_vars y;",
        "varobs y; calib_smoother(datafile=data, diffuse_filter);",
    ],
)
def test_other_ways_to_leave_the_steady_state_unchecked(files, lines):
    text = "var y; varexo e; model; y = 1 + e; end; steady_state_model; y = 2; end;\n"
    assert files.refusal(text).kind == "wrong steady state"
    assert files.read(text + lines).steady_state()["y"] == 2
    assert "the steady state is not checked" in files.notices[0]


def test_a_solver_in_the_file_is_named(files):
    files.value("q = fzero(@(x) x*(1 - x) - 0.06, 0.9);\na = q; b = 1;")
    assert "may find another root: `fzero` (line 2)" in files.notices[0]


def test_a_steady_state_file_says_what_it_read_only_once(files):
    text = (
        "var y; varexo e; parameters a p; a = 0.3; model; y = p + e; end; shocks; var e = 4; end;"
    )
    body = "params = M_.params; check = 0; ys = M_.Sigma_e;\n"
    body += "if ~isreal(sqrt(0.5 - params(1))), ys = 2; end\nparams(2) = ys;"
    files.write(NEW + body, "model_steadystate.m")
    model = files.read(text)
    assert model.steady_state()["y"] == 4 and "`M_.Sigma_e`" in files.notices[0]
    with pytest.raises(ModelError):
        model.with_parameters(a=0.6).solve()
    files.write(NEW + body + "\nparams(2) = numel(zeros(1, 10*params(1)));", "model_steadystate.m")
    assert files.refusal(text).kind == "needs MATLAB"


def test_the_models_structure_holds_for_earlier_commands_too(files):
    text = "var y; varexo e; model; y^2 = 4 + e; end; initval; y = 1; end; stoch_simul(order=1);"
    assert files.read(text + "steady_state_model; y = -2; end;").steady_state()["y"] == -2
