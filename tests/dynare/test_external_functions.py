"""`external_function`: a function beside the file becomes a formula in the equations."""

import math

import pytest
from pytest import approx

MODEL = """var y x; varexo e; parameters a; a = 3; external_function(name={}, nargs={});
model; x = 2 + e; y = {}; end; initval; x = 2; y = 1; end;"""


def level_and_path(model):
    return [model.steady_state()["y"], *model.solve().irf("e", size=1, periods=2)["y"]]


def test_a_function_of_dated_arguments(files):
    files.write(
        """function [z, slopes] = mix(u, v)
        global M_
        z = u;
        for n = 2:3, z = z*u; end
        z = z + M_.params(1)*v;
        if nargout > 1, slopes = gradient(z); end""",
        "mix.m",
    )
    model = files.read(MODEL.format("mix", 2, "mix(x, x(-1)) + mix(0, a)"))
    assert level_and_path(model) == approx([8 + 6 + 9, 12, 3])


def test_the_lognormal_distribution(files):
    density = math.exp(-((math.log(2) - 1) ** 2) / 18) / (2 * 3 * math.sqrt(2 * math.pi))
    share = (1 + math.erf((math.log(2) - 1) / (3 * math.sqrt(2)))) / 2
    model = files.read(MODEL.format("logncdf", 3, "logncdf(x, 1, a)"))
    assert level_and_path(model) == approx([share, density, 0])
    model = files.read(MODEL.format("lognpdf", 3, "lognpdf(x, 1, a)"))
    assert model.steady_state()["y"] == approx(density)


@pytest.mark.parametrize(
    ("body", "kind"),
    [
        ("if u > 0, z = u; else, z = -u; end", "needs MATLAB"),
        ("z = u; if isnan(u), z = 0; end", "needs MATLAB"),
        ("z = gamma(u);", "needs MATLAB"),
        ("z = [u u];", "needs MATLAB"),
        ("z = f(u);", "needs MATLAB"),
        ("z = u; while 1, z = z + 1; end", "needs MATLAB"),
        ("z = u; for n = 1:100, z = sin(z) + cos(z); end", "past a limit"),
        ("z = u; for n = 1:2000, z = sin(z); end", "past a limit"),
    ],
)
def test_what_is_no_formula_is_refused(files, body, kind):
    files.write(f"function z = f(u)\n{body}", "f.m")
    error = files.refusal(MODEL.format("f", 1, "f(x)"))
    assert (error.kind, error.values["line"]) == (kind, 2)


def test_a_missing_function_matters_only_if_it_is_called(files):
    assert level_and_path(files.read(MODEL.format("f", 1, "x"))) == approx([2, 1, 0])
    assert "`f` is not known" in files.refusal(MODEL.format("f", 1, "f(x)")).message
