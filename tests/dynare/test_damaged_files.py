"""Whatever a file holds, the outcome is a model or a `ModelError`."""

import random
import re
import warnings

import pytest
from macroblocks.framework import ModelError, ModelWarning, run_mod

WHOLE = """@#define sectors = ["a", "b"]
@#define half(x) = x/2
var k $k$ (long_name='capital'), c
@#for s in sectors when s != "z"
  z_@{s}
@#endfor
; varexo e u; parameters alpha beta rho; predetermined_variables k;
share = 0.3^1; % MATLAB
alpha = share; beta = 0.9; rho = @{half(length(sectors))/2};
if alpha > 0, disp('it''s fine'); end
set_param_value('beta', 0.95)
model;
# y = exp(z_a + z_b)*k^alpha; /* output */
[name='Euler'] 1/c = beta/c(+1)*alpha*exp(z_a(+1))*k(+1)^(alpha - 1);
c + k(+1) = y;
@#if 1 in [i^2 for i in 1:3]
z_a = rho*z_a(-1) + e;
@#else
z_a = 0;
@#endif
z_b = EXPECTATION(-1)(z_a)/STEADY_STATE(c) + u;
end;
initval; k = 0.2; e = 0; end;
steady_state_model; s = alpha*beta; k = s^(1/(1 - alpha)); c = k/s - k; end;
shocks; var e; stderr 0.1; var u = 4; corr e, u = 0.5; end;
verbatim; q = [1 2]'; end;
estimated_params; rho, 0.5, 0, 1, beta_pdf, 0.5, 0.1; stderr e, uniform_pdf, , , 0, 1; end;
varobs c; steady; stoch_simul(order=1) c;
"""
STRAYS = [*"'\"$%#@;,()[]{}^=\n\0\xe9", "/*", "@#", "@{", "1e999", "-1", "0", "end;", "inf", "nan"]


def damaged(seed, text=WHOLE):
    known = re.findall(r"\w+|\s+|.", text)
    chance, pieces = random.Random(seed), list(known)
    for _ in range(chance.choice([1, 1, 2, 4])):
        place = chance.randrange(len(pieces))
        length = chance.choice([0, 1, 1, 1, 5])
        pieces[place : place + length] = chance.choice(
            [[], [chance.choice(STRAYS)], [chance.choice(known)], [f" {chance.choice(known)} "]]
        )
    return "".join(pieces)


def test_damaged_files_give_only_model_errors(files):
    files.read(WHOLE).solve()
    solved, kinds = 0, set()
    for seed in range(250):
        try:
            files.read(damaged(seed)).solve()
            solved += 1
        except ModelError as error:
            kinds.add(error.kind)
    assert solved > 20 and len(kinds) > 6


FOLDER = {
    "model.mod": """var g y; varexo e u; varexo_det tax; parameters a b; load values.txt
trend_var(growth_factor=g) A; var(deflator=A) k;
settings;
for n = 1:2, set_param_value('a', s.v(n)/values(2)); end
b = half(a); Sigma_e = [0.04 0.01; (a^2)];
model; g = 1 + b*e; [name='k'] k = A; y = a*y(-1) + u + tax; end;
model_replace('k'); k = 0.5*k(-1) + A; end;
homotopy_setup; a, 0.1, 0.5; end; initval; tax = 0; end; steady(homotopy_mode=1);
shocks; var tax; periods 1:2 4; values 1 (2*a); end; endval; u = 0; end;
histval; y(0) = 1; end; check;
stoch_simul(order=1, irf=3, hp_filter=10, conditional_variance_decomposition=[1 2]) y k;
M_.params(2) = oo_.var(1, 1);
forecast(periods=2); varobs y; calib_smoother(datafile=series, first_obs=2);
shock_groups; all = e, u; end; shock_decomposition(use_shock_groups) y;
""",
    "settings.m": "s.v = [1, 2]';\nswitch 'x'\ncase {'x'}\n  s.v = [2 0; 0 4]\\s.v;\nend",
    "half.m": "function y = half(x)\nif x > 0, y = x/2; else y = 0; end",
    "model_steadystate.m": """function [ys, params, check] = model_steadystate(ys, exo, M_, o)
params = M_.params; check = 0;
for n = 1:M_.param_nbr
  eval([M_.param_names{n} '= params(' int2str(n) ');']);
end
k = fsolve(@(x) x/2 - 1 + 0*a, 1);
ys = [1; 0; k];""",
    "values.txt": "1 2\n",
    "series.m": "y = [1; 2; 0.5; 1];",
}


@pytest.mark.parametrize("name", FOLDER)
def test_damaged_folders_give_only_model_errors(files, name):
    def results():
        with warnings.catch_warnings(action="ignore", category=ModelWarning):
            try:
                return len(run_mod(files.folder / "model.mod", progress=False).results)
            except ModelError:
                return 0

    for each, text in FOLDER.items():
        files.write(text, each)
    assert results() == 6
    counts = set()
    for seed in range(len(FOLDER[name]) // 8 + 5):
        files.write(damaged(seed, FOLDER[name]), name)
        counts.add(results())
    assert len(counts) > 1


def doubling(first, step, count=60):
    return "\n".join([first, *(step.format(n + 1, n) for n in range(count))])


MODEL = "var y; varexo e; model;\n{}\nend;"


@pytest.mark.parametrize(
    "text",
    [
        "@#for i in 1:1e12\n@#endfor",
        "@#define n = 1:9999\n@#for i in n\n@#for j in n\n@#endfor\n@#endfor",
        "@#for i in 1:9999\n" + "x" * 999 + "\n@#endfor",
        doubling('@#define a0 = "ab"', "@#define a{0} = a{1} + a{1}"),
        doubling("@#define a0 = [1]", "@#define a{0} = [a{1}, a{1}]"),
        "@#define f(x) = f(x)\n@{f(1)}",
        "@{(1:99)^9}",
        "@#if 1\n" * 999 + "@#endif\n" * 999,
        "@{" + "(" * 999 + "1" + ")" * 999 + "}",
        "@{" + "-" * 9999 + "1}",
        MODEL.format(doubling("#a0 = e;", "#a{0} = a{1} + a{1};")),
        MODEL.format(doubling("#a0 = e;", "#a{0} = -a{1};", 999)),
        MODEL.format("y = " + "(" * 50_000 + "e" + ")" * 50_000 + ";"),
        MODEL.format("y = " + "-" * 9999 + "e;"),
        MODEL.format("y = e(-99999);"),
        "parameters q; q = " + "(" * 999 + "1" + ")" * 999 + ";",
        "x" * 2_000_001,
    ],
    ids=lambda text: re.sub(r"\W+", "-", text[:50]),
)
def test_what_would_explode_is_refused_at_a_limit(files, text):
    assert files.refusal(text).kind == "past a limit"


def test_nested_definitions_of_parameters_do_not_grow(files):
    text = MODEL.format(doubling("#a0 = 2^-60;", "#a{0} = a{1} + a{1};") + "y = a60*e;")
    assert files.read(text).solve().irf("e", size=1)["y"][0] == pytest.approx(1)
