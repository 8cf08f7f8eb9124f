import numpy as np
import pytest
from pytest import approx


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("@#define n = 2 // two\na = @{n^3 - 1/4};", 7.75),
        (
            "@#define n = 0\n@# if n\na = 1;\n@#elseif n == 0 && !false\na = 2;\n"
            "@#else\na = 3;\n@#endif",
            2,
        ),
        ("@#ifndef n\n@#define n = 4\n@#endif\n@#ifdef n\na = @{n};\n@#endif", 4),
        ("a = 0\n@#for i in 1:3\n@#for j in 1:i\n+ @{i*j}\n@#endfor\n@#endfor\n;", 25),
        ("a = 0\n@#for i in 9:-3:1 when i != 6\n+ @{i}\n@#endfor\n;", 12),
        ("a = 0\n@#for (i, j) in [1, 2]*[10, 20]\n+ @{i*j}\n@#endfor\n;", 90),
        ('@#define s = ["b", "a"]\n@#if "a" in s - ["b"]\n@{s[2]} = @{length(s + s)};\n@#endif', 4),
        ("a = @{sum([i^2 for i in 1:4 when mod(i, 2) == 0]) + length([i in 1:5 when i > 3])};", 22),
        ("a = @{sum(([1, 2] | [2, 3]) & [3, 1])};", 4),
        ('a = @{(real) "2" + (real) ((string) 1 + "0")};', 12),
        ("@#define k = 3\n@#define f(x) = x + k\n@#define g(k) = f(1) + k\na = @{g(2)};", 6),
        ("@#define n = 1 + \\\\\n 2\na = @{n};", 3),
        ("/*\n@#define n = 5\n*/\na = @{n};", 5),
        ("@#if defined(n) || 1 > 2\n@#unknown\n@#else\na = 1;\n@#endif", 1),
    ],
)
def test_directives_and_expressions(files, lines, expected):
    assert files.value(lines) == approx(expected)


def test_the_caller_defines_variables(files):
    lines = "@#ifndef n\n@#define n = [1]\n@#endif\na = @{sum(n)};"
    assert files.value(lines, defines={"n": [2, 3]}) == approx(5)


def test_includes_are_found_from_the_including_file(files):
    files.write('@#include "inner.inc"\na = 2*b;', "parts/outer.inc")
    files.write("b = 3;", "parts/inner.inc")
    assert files.value('@#include "parts/outer.inc"') == approx(6)

    files.write("\n\nb = ;", "parts/inner.inc")
    error = files.refusal('parameters a b;\n@#include "parts/outer.inc"')
    assert (error.values["file"], error.values["line"]) == ("inner.inc", 3)


def test_errors_after_a_loop_name_the_line_of_the_file(files):
    error = files.refusal("@#for i in 1:9\nvar y@{i};\n@#endfor\nparameters y3;")
    assert error.values["line"] == 4


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ('@#include "model.mod"', "include cycle"),
        ('@#include "absent.mod"', "missing file"),
        ("@#while 1", "unsupported"),
        ("@#if 1", "syntax"),
        ("@#endfor", "syntax"),
        ("// @{n}", "unknown name"),
        ("@{1", "syntax"),
        ('@{1 + "a"}', "macro"),
        ("@{[1][2]}", "macro"),
        ('@#error "no"', "macro"),
    ],
)
def test_refusals(files, text, kind):
    error = files.refusal(f"var y;\n{text}")
    assert (error.kind, error.values["line"]) == (kind, 2)


def test_defines_that_have_no_effect_get_a_notice(files):
    guarded = "@#ifndef n\n@#define n = 1\n@#endif\na = @{n};"
    assert files.value(guarded, defines={"n": np.int64(2)}) == 2
    assert "`defines`" not in files.notices[0]
    assert files.value(guarded, defines={"N": 2}) == 1
    assert "read by no macro: `N`." in files.notices[0]
    assert files.value("a = 1;", defines={"n": 2}) == 1
    assert "read by no macro: `n`." in files.notices[0]
    assert files.value("@#define n = 1\na = @{n};", defines={"n": 2}) == 1
    assert "`@#ifndef`: `n` (line 2)" in files.notices[0]
