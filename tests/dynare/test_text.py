"""Encodings, comments, statements, assignments and lines of MATLAB."""

import math

import pytest
from macroblocks.framework import ModelError, ModelWarning, read_mod
from pytest import approx

HEAD, MODEL = "var y; varexo e; parameters a b;\n", "\nmodel; y = a*e; end;"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(files, encoding, line_end):
    lines = ["var y (long_name='Café'); // é", "varexo e; % \x85 var z;", "Model; y = e; END;"]
    model = files.read(line_end.join(lines).encode(encoding))
    assert model.variables == ("y",)
    assert "Café" in str(model.block("equations"))


def test_a_stray_byte_spoils_no_other_line(files):
    text = "var y (long_name='Café');\n".encode() + b"% \xff\nmodel; y = 1; end;"
    assert "Café" in str(files.read(text).block("equations"))


def test_comment_marks_inside_strings_and_quotes_inside_comments(files):
    model = files.read(
        """var y $\\%;//$ (long_name='in %; // or /* not') , z; % it's a comment
        varexo e; /* var w;
        end; */ %{
        model; [name="a; b % c"] y = e; // 'open
        z - 2*y; end;"""
    )
    assert "in %; // or /* not" in str(model.block("equations"))
    assert model.carve("x", tags="a; b % c").block("x").__repr__().endswith("provides y>")
    assert model.solve().irf("e", size=1)["z"][0] == approx(2)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("a = -2^2;", -4),
        ("a = 2^-1*4;", 2),
        ("a = 2^-3^2;", 2**-9),
        ("q = 2^-3^2\na = q;", 1 / 64),
        ("q = 2^3^2;\na = q;", 64),
        ("q = 2.*3./4 + 2.^2;\na = q;", 5.5),
        ("a = .5 + 5. + 1d-1;", 5.6),
        ("a = 1; b = 2*a; a = 3; a = b;", 2),
        ("a = 1; -log(a);", 1),
        ("a = 1;\nq = 5; a = 2;", 1),
        ("a = 1;\nq = 5; a = 2;\nr = a\nb = r; a = b;", 2),
        ("a = 1;\nset_param_value('a', 3*a)", 3),
        ("q = 1 + ... the rest\n 2;\na = q;", 3),
        ("a = EXP(1)*pi;", math.e * math.pi),
        ("a = normcdf(0) + normpdf(1, 1, 2) + norminv(0.975);", 0.5 + 0.19947114 + 1.95996398),
        ("a = floor(49/49) + (2 > 1) + max(1, 4);", 6),
        ("q = roots([1 2]);\nb = q; a = 2;", 2),
        ("close all; clc\naddpath C:\\x\ndisp('a = 5; it''s')\noptions_.order = 2;\na = 2;", 2),
        ("load data\na = 2;", 2),
        ("if true\nq = 1;\nend\na = 2;", 2),
        ("a = 2;\nverbatim;\nfprintf('%f', a)\nend;", 2),
        ("a = 2;\nresid\ncheck;", 2),
        ("q = fsolve(@(x) x^3 - 8, 1);\nb = q + 1; a = 2*b;", 6),
        ("v = [1 2\n3 4];\nw = v\\[5; 6];\na = v(2) + w(2);", 7.5),
        ("[q, r] = deal(1, 2);\na = r;", 2),
        ("v = [2 1; 0 4]^-2;\nw = chol([4 2; 2 10]);\na = v(1, 2) + w(1, 2);", 1 - 6 / 64),
        (
            "c = {'x' 'y' 'z'};\nq = size(c, 2) + length(c(1)) + size(strcmp(c, 'x'), 2);\na = q;",
            7,
        ),
        ("[r, c] = size(ones(2, 3));\na = 10*r + c;", 23),
        ("q = 1 + mod(0.3, 0.1);\na = q;", 1),
        ("s.t = 4;\na = s.t/2;", 2),
        ("a = 1;\nif 2 > 1\na = 2;\nelse\na = 3;\nend", 2),
        ("a = 1;\nfor n = 1:4\na = a*n;\nend", 24),
        ("a = 1;\nwhile a < 100\na = 3*a;\nend", 243),
        ("a = 1;\nfor n = 1:3, set_param_value('a', n); end", 3),
        ("q = 1;\nif 0, else q = 2; end\na = q;", 2),
        ("q = 1;\nif (0) q = 2; end\na = q;", 1),
        ("q = 'two';\nswitch q\ncase 'one'\na = 1;\ncase 'two'\na = 2;\nend", 2),
        ("a = 1;\nverbatim;\na = 2;\nend;", 1),
        ("a = 1;\neval('a = 2');", 1),
        ("a = 1;\nM_.params(1) = 2;", 2),
        ("a = 1;\nkept = M_;\na = 5;\nM_ = kept;", 1),
        ("a = 1;\nif exist('x'), return; end\na = 2;", 2),
    ],
)
def test_assignments(files, lines, expected):
    assert files.value(lines) == approx(expected)


def test_names_of_other_languages_are_the_users(files):
    model = files.read(
        """var pi in if Y y; varexo e; parameters lambda gamma; lambda = 2; gamma = lambda + 1;
        model; pi = lambda*e; in = gamma*pi; if = in(-1); Y = if; y = -Y; end;"""
    )
    with pytest.warns(ModelWarning, match="computed `gamma` from `lambda` once"):
        assert model.with_parameters(lambda_=1).solve().irf("e", size=1)["y"][1] == approx(-3)


def test_the_first_computing_command_cuts(files):
    model = files.read(
        f"""{HEAD}a = 2;{MODEL}
        if 1
        stoch_simul(order=2, loglinear) y;
        end
        a = 3; pac_model; model; ("""
    )
    assert model.parameters["a"] == 2
    (notice,) = files.notices
    for told in ("`order=2` (line 5)", "loglinear", "`a = 3` (line 7)", "`b` (line 1)"):
        assert told in notice


def test_a_clean_file_gives_no_notice_and_a_hidden_assignment_one(files):
    files.value("a = 1; b = 2;")
    assert not files.notices
    files.value("a = 1; b = 2;\nq = 5; a = 2;")
    assert "`a` (line 3)" in files.notices[0]


@pytest.mark.parametrize(
    ("lines", "line"),
    [
        ("q = roots([1 2]);\nb = q + 1; a = 2*b;", 2),
        ("q = 1;\nq(2) = 3;\na = q;", 3),
        ("v = [1 2\n3 4];\na = v(5);", 4),
        ("[q, r] = find([0 0; 0 1]);\na = q;", 2),
        ("[q, r] = eig(1, 2);\na = q;", 2),
        ("a = 1;\nif rand > 0.5\na = 2;\nend", 4),
        ("a = 1;\nfor n = 1:rand, set_param_value('a', n); end", 3),
        ("q = 1;\nif rand, else q = 2; end\na = q;", 3),
        ("q = 1;\nif (rand) q = 2; end\na = q;", 3),
        ("q = 1;\nfor q = 1:rand\nend\na = q;", 3),
        ("a = 1;\nwhile 1\na = a + 1;\nend", 4),
        ("a = 1;\nM_.params(1) = rand;", 3),
        ("a = 1;\nload estimates", 3),
        ("a = 1;\neval(text);", 3),
        ("a = 1;\nmy_calibration", 3),
        ("a = 1;\nset_param_value(name, 2)", 3),
        ("a = 1;\nq = meddle(2);", 3),
    ],
)
def test_what_only_matlab_knows_is_refused_and_can_be_supplied(files, lines, line):
    files.write("function q = meddle(x)\nglobal M_\nM_.params(1) = x*rand;", "meddle.m")
    error = files.refusal(HEAD + lines + MODEL)
    assert (error.kind, error.values["line"]) == ("needs MATLAB", line)
    assert "a" in error.parameters and f"model.mod, line {line}" in str(error)
    assert files.value(lines, parameters={"a": 7}) == approx(7)


def test_later_assignments_follow_a_supplied_number(files):
    assert files.value("q = roots(p);\nb = q + 1; a = 2*b;", parameters={"q": 2}) == approx(6)
    assert files.value("b = 1; a = 2*b;", parameters={"b": 4}) == approx(8)
    assert files.refusal(f"{HEAD}a = 1;{MODEL}", parameters={"aa": 1}).kind == "unknown parameter"


@pytest.mark.parametrize(
    ("lines", "kind", "line"),
    [
        ("", "missing parameter", 1),
        ("a = 2*b;", "missing parameter", 1),
        ("a = typo;", "missing parameter", 2),
        ("a = log(-1);", "inadmissible parameter", 2),
        ("a = 1/0;", "inadmissible parameter", 2),
        ("a = 2^3^2;", "syntax", 2),
        ("a = 1\nb = 2;", "syntax", 2),
        ("y = 1;", "syntax", 2),
        ("var a;", "one name of two kinds", 2),
        ("a = 1;\n/* open", "syntax", 3),
        ("a = 1;\nerror('no')", "unsupported", 3),
        ("ramsey_constraints;", "unsupported", 2),
        ("trend_var A;", "unsupported", 2),
        ("a = 1;\nif 0", "syntax", 3),
    ],
)
def test_refusals_name_the_line(files, lines, kind, line):
    error = files.refusal(HEAD + lines + MODEL)
    assert (error.kind, error.values["file"], error.values["line"]) == (kind, "model.mod", line)


def test_paths_that_are_no_model(files, tmp_path):
    for path in (tmp_path / "absent.mod", tmp_path, 3, "a\0b", "x" * 5000, files.write("")):
        with pytest.raises(ModelError):
            read_mod(path)
