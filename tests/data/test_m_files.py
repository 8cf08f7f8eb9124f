"""Scripts of data give MATLAB's series, or say which line they lose them on."""

import numpy as np
import pytest
import scipy.io
from macroblocks.framework import ModelWarning, read_data
from toys import refusal

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*(no dates were found|as dates might)")

NAN = np.nan
START = "A = [1 2 4; 8 3 5; 2 9 6]; keep = [5 1 7];\n"


@pytest.fixture
def read(tmp_path):
    def write_and_read(text, **options):
        (path := tmp_path / "data.m").write_bytes(text.encode("latin-1"))
        return read_data(path, **options)

    return write_and_read


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("y = [\r\n1.5\r\n-2e-1 % é ]\r\nNaN\r\n];", [1.5, -0.2, NAN]),
        ("y=[1, 2 ... it's [\n % remark\n .5 1d1]';", [1, 2, 0.5, 10]),
        ("y = [1 2];\n%{\ny = [3 4];\n%{\n%}\ny = [5 6];\n%}", [1, 2]),
        ("y = [1 -2, 1 - 2 1-2 +3]", [1, -2, -1, -1, 3]),
        ("k = 2; y = [k -k k' (k) A(2, 1)]", [2, -2, 2, 2, 8]),
        ("y = [-2^2 2^-1 2^3^2 1./4 1+2*3]", [-4, 0.5, 64, 0.25, 7]),
        ("y = A(:,1);", [1, 8, 2]),
        ("y = A(2:end, end)", [5, 6]),
        ("y = A(end-1:-1:1, 2)", [3, 2]),
        ("y = A([2 4 end])", [8, 2, 6]),
        ("t = (1990:0.25:1990.5)'; y = A(t > 1990 & ~isnan(t), 3)", [5, 6]),
        ("y = 100*diff(log(A(1,:)))", [100 * np.log(2)] * 2),
        ("y = A(:,3) ./ A(:,1) - mean(A(:,3))", [-1, -4.375, -2]),
        ("B = A - ones(3,1)*mean(A); y = B(:,3)", [-1, 0, 1]),
        ("y = [demean(A(:,3)); detrend(A(:,3))]", [-1, 0, 1, 0, 0, 0]),
        ("B = reshape([1 2 3 4 5 6], 2, [])'; y = B(:,2)", [2, 4, 6]),
        ("y = vertcat(NaN, repmat(2, 2, 1), size(A, 1))", [NAN, 2, 2, 3]),
        ("y = keep; y(2) = NaN; y = [y keep(2)]", [5, NAN, 7, 1]),
        ("A(1,:) = []; A(:,2) = [0 1]; y = A(:,2)", [0, 1]),
        ("log = [3 4]; y = log([2 1])", [4, 3]),
        ("y = [1 2]; disp('y = [3 4]; %'), close all, format long\nreturn\ny = [5 6]", [1, 2]),
        ("y = [1 2]; if y(1) ~= 1, error('wrong'); end", [1, 2]),
    ],
)
def test_values(read, text, expected):
    np.testing.assert_allclose(read(START + text, columns="y")["y"], expected, atol=1e-12)


def test_cleared_names_are_gone(read):
    assert list(read("a = [1 2]; clear all; b = [3 1]; c = b; d = b; clear c")) == ["b", "d"]


def test_a_saved_dseries(read):
    frame = read(
        "FREQ__ = 4;\nINIT__ = '1994Q3';\nNAMES__ = {'b'; 'a'};\nOPS__ = {[];[]};\n"
        "TAGS__ = struct();\nTAGS__.type(1) = {'x'};\na = [1; 2];\nb = [3; 4];\nc = a;"
    )
    assert frame.loc["1994Q4"].to_dict() == {"b": 4, "a": 2}
    assert str(read("INIT__ = dates('2001M2'); y = [1 2]").index[0]) == "2001-02"
    refusal(lambda: read("INIT__ = start(); y = [1 2]"), "unreadable file", "INIT__")


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("y = hpfilter(y, 1600);", "`hpfilter`"),
        ("z = xlsread('a.xls'); y = z(:,1) + y;", "`xlsread`"),
        ("[z, y] = deal(1, 2);", "several results"),
        ("for t = 1:3, y(t) = 0; end", "loops"),
        ("for y = 1:3, end", "loops"),
        ("if keep(1) y = 2*y; end", "conditions"),
        ("if 0, else y = 2*y; end", "conditions"),
        ("y += 1;", r"`\+=`"),
        ("y(4) = 1;", "subscript 4"),
        ("y.a = 1;", "part by part"),
        ("y = log(-y);", "not real"),
        ("y = [1 2i 3];", "not a real number"),
        ("y = y / keep;", "elementwise"),
        ("y = y + [1 2];", "sizes"),
        ("y = [1 2; 3];", "differ in length"),
        ("y = [1,,2];", "`,`"),
        ("y = mean(A, 'omitnan');", "text"),
        ("y = log(y, y);", "arguments"),
        ("y = " + "(" * 500 + "y" + ")" * 500, "nested"),
    ],
)
def test_what_is_not_evaluated_is_unknown_and_not_stale(read, text, why):
    text = f"{START}y = [3 1 2];\n{text}"
    with pytest.warns(ModelWarning, match=f"line 3 leaves .*`y`.* unknown, because .*{why}"):
        assert list(read(text)) == ["keep"]
    refusal(lambda: read(text, columns="y"), "unreadable file", "line 3", "-v7")
    assert list(read(text, columns="keep")) == ["keep"]


@pytest.mark.parametrize(
    "text",
    [
        "other_script;",
        "eval('keep = 2*keep');",
        "z = evalc('keep = 2*keep');",
        "keep++;",
        "z = keep = 1;",
        "system('touch made')",
        "if keep(1) return; end",
        "if keep(1), clear keep; end",
        "if keep(1)",
        "clear k*",
        "function y = f()",
        "y = [1 2",
        "y = (1]",
        "load absent.dat",
        "load ../outside.dat",
    ],
)
def test_what_could_change_any_series_is_refused(read, text):
    refusal(lambda: read(START + text), "unreadable file", "line 2")


def test_files_beside_the_script(read, tmp_path):
    (tmp_path / "raw.dat").write_text("% remark\n1 2\n3 5\n")
    scipy.io.savemat(tmp_path / "more.mat", {"c": [7.0, 1], "n": np.int8([1, 2])})
    assert read("load raw.dat;\nload('more', 'c')\ny = raw(:,2);").to_dict("list") == {
        "c": [7, 1],
        "y": [2, 5],
    }
    assert read("d = load('./raw.dat'); y = d(2, :);")["y"].tolist() == [3, 5]
    refusal(lambda: read("s = load('more.mat'); y = s.c;"), "unreadable file", "plain numbers")
    refusal(lambda: read("load more; y = n/2", columns="y"), "unreadable file", "floating-point")
    (tmp_path / "demean.m").touch()
    refusal(lambda: read("y = demean([1 2])"), "unreadable file", "`demean.m`")


def test_a_load_cannot_leave_the_folder(tmp_path):
    (tmp_path / "raw.dat").write_text("1\n2\n")
    (tmp_path / "own" / "sub").mkdir(parents=True)
    (path := tmp_path / "own" / "data.m").write_text("load sub/../../raw.dat")
    refusal(lambda: read_data(path), "unreadable file", "same folder")


@pytest.mark.parametrize(
    "text",
    [
        "y = 1:1e12",
        "y = zeros(1e9)",
        "y = ones(1e300, 1e300)",
        "y = repmat(1, 1e6, 1e6)",
        "y = 1:1e5; y = y + y'",
        "y = 1:1e5; y = y' * y",
        "k = ones(1, 1e5); y = k(k, k)",
        "y = [1 2];" + "y = [y y];" * 60,
        "y = 1" + "+1" * 300_000,
    ],
    ids=range(9),
)
def test_a_small_script_cannot_take_much_memory(read, text):
    refusal(lambda: read(text), "data too large")
