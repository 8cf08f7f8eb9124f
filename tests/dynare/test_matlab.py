"""The MATLAB with which authors hand parameters around: structs, cells, globals and solvers."""

import math

import pytest
from macroblocks.framework import ModelError, read_mod
from pytest import approx
from scipy import stats
from scipy.io import savemat

SET = "\nset_param_value('a', x);"
STEADY = "var y; varexo e; parameters b; b = 2; model; y^3 = b + e; end; steady;"


@pytest.mark.parametrize(
    "lines",
    [
        "s.p = 3; s.q = 4; n = fieldnames(s); x = s.(n{1}) + s.(n{2});",
        "s = struct('p', 7); x = getfield(s, 'p') + isfield(s, 'q');",
        "n = 'p'; s.(n).q = 7; x = s.p.q;",
        "c{1} = 3; c{end + 1}.p = 4; c{1} = c{1} + c{2}.p; x = c{1};",
        "c = {3, 7}; x = feval(@max, c{:});",
        "x = feval('abs', -7);",
    ],
)
def test_structs_and_cells(files, lines):
    assert files.value(lines + SET) == 7


@pytest.mark.parametrize(
    "lines",
    [
        "x = isfield(options_, 'order');",
        "unseen_script\ns.p = 1; x = isfield(s, 'q');",
        "s.p = 1;\nif rand > 0.5\ns.q = 1;\nend\nx = isfield(s, 'q');",
        "s.p = 1;\nif rand > 0.5\ns.q = 1;\nend\nx = numel(fieldnames(s));",
        "c{1000000000} = 1; x = c{1};",
        "f = @(g) feval(g, g); x = f(f);",
    ],
)
def test_what_is_not_known_is_not_guessed(files, lines):
    text = f"var y; varexo e; parameters a;\n{lines}{SET}\nmodel; y = a*e; end;"
    assert files.refusal(text).kind == "needs MATLAB"


def test_parameters_from_the_fields_of_a_file(files, tmp_path):
    savemat(tmp_path / "values.mat", {"a": 7.0})
    lines = """kept = load('values.mat');
    for n = 1:M_.param_nbr
        if isfield(kept, M_.param_names{n}), M_.params(n) = kept.(M_.param_names{n}); end
    end"""
    assert files.value(lines) == 7


def test_feval_can_set_a_parameter(files):
    assert files.value("a = 1;\nfeval('set_param_value', 'a', 7);") == 7


def test_further_arguments_are_handed_on(files):
    files.write("function z = via(f, varargin)\nz = feval(f, varargin{:});", "via.m")
    assert files.value("x = via(@power, 3, 2);" + SET) == 9


@pytest.mark.parametrize("call", ["csolve('gap', 1, [], 1e-9, 50, 8)", "fcsolve(@gap, 1, [], 8)"])
def test_a_copy_of_a_known_solver(files, call):
    name = call.partition("(")[0]
    files.write(f"function x = {name}(varargin)\nx = randn;", f"{name}.m")
    files.write("function z = gap(x, cube)\nz = x^3 - cube;", "gap.m")
    assert files.value(f"x = {call};" + SET) == approx(2)


@pytest.mark.parametrize(
    "body",
    [
        "global M_ unused ... a remark\n root\nroot = M_.params(1)^(1/3);",
        "global M_\npersistent power\nif isempty(power), power = 1/3; end\n"
        "root = M_.params(1)^power;",
    ],
)
def test_declarations_in_a_steady_state_file(files, body):
    text = f"function [ys, check, penalty] = f(ys, exo)\n{body}\nys = root; check = 0;"
    files.write(text, "model_steadystate.m")
    assert files.read(STEADY).steady_state()["y"] == approx(2 ** (1 / 3))
    assert not files.notices


@pytest.mark.parametrize("line", ["addpath tools", "addpath('./tools', '-end');"])
def test_a_folder_on_the_path(files, line):
    files.write("function z = third\nz = 1/3;", "tools/third.m")
    assert files.value(f"{line}\nx = third;" + SET) == approx(1 / 3)
    block = "steady_state_model; y = b^share(1); end;"
    files.write("function z = share(x)\nz = x*third;", "tools/share.m")
    model = files.read(f"{line}\n{STEADY.replace('steady;', block)}")
    assert model.steady_state()["y"] == approx(2 ** (1 / 3))
    assert "searched" not in "".join(files.notices)


def test_the_path_stays_within_the_folder(files):
    files.write("function z = third\nz = 1/3;", "third.m")
    text = f"var y; varexo e; parameters a;\naddpath ..\nx = third;{SET}\nmodel; y = a*e; end;"
    with pytest.raises(ModelError, match="`third` is not known"):
        read_mod(files.write(text, "inner/model.mod"))


def test_writing_results_changes_no_parameter(files):
    assert files.value("a = 7;\nxlswrite('out.xls', a);\ncsvwrite('out.csv', a);") == 7


@pytest.mark.parametrize(
    ("family", "mode", "law"),
    [
        ("1, 1", 7, stats.gamma(4, loc=1, scale=2)),
        ("2", 0.5, stats.invgamma(5, scale=3)),
        ("3", math.sqrt(2 / 7), stats.gengamma(3, -2)),
        ("4, 1, 3", 1.5, stats.beta(2, 4, loc=1, scale=2)),
    ],
)
def test_the_mean_of_a_prior_from_its_mode(files, family, mode, law):
    line = f"a = mode_and_variance_to_mean({mode}, {law.var()}, {family});"
    assert files.value(line) == approx(law.mean())
