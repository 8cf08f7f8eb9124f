"""A damaged file of any format gives a table or a `ModelError`."""

import random
import re

import numpy as np
import pytest
import scipy.io
from macroblocks.framework import ModelError, read_data
from workbooks import workbook

pytestmark = pytest.mark.filterwarnings("error", "ignore::macroblocks.framework.ModelWarning")

TRIALS = 200
ROWS = [["y", "c"], [1.5, 7], [2.5, "NA"], [0.5, 4], [3, 1]]
SCRIPT = """INIT__ = '1990Q1'; FREQ__ = 4; NAMES__ = {'y'; 'c'}; % remark
data = [1 2; 3 NaN ...
; 5 6e0];
data(2, :) = [4 -1]; t = (1:3)';
if t(1) > 2, k = 1; end
y = 100*diff(log(data(:, 1))); c = reshape(data(2:end, 2).^2, [], 1) - mean(ones(2, 1)); clear t
"""
TEXTS = {"a.m": SCRIPT, "a.csv": "Title\nobs,y,c\n1,1.5,7\n2,,3\n3,0.5,4\n4,3,1\n"}
STRAYS = [*"[](){}';:,=%.\n\"-~ é", "end", "...", "1e999", "0", "[]", "load", "else", "DATA__"]


def only_model_errors(path, contents):
    assert list(read_data(path)) == ["y", "c"]
    outcomes = set()
    for content in contents:
        path.write_bytes(content)
        try:
            assert (read_data(path).dtypes == np.float64).all()
            outcomes.add("read")
        except ModelError as error:
            assert error.hint
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def with_wrong_bytes(content):
    # Most of a workbook is padding.
    places = [n for n in range(len(content)) if set(content[max(n - 3, 0) : n + 1]) - {0, 255}]
    for seed in range(TRIALS):
        chance, damaged = random.Random(seed), bytearray(content)
        for place in chance.choices(places, k=chance.choice([1, 1, 3])):
            damaged[place] = chance.choice([0, 1, 127, 255, chance.randrange(256)])
        yield damaged[: chance.choice(places)] if seed % 10 == 0 else damaged


def with_wrong_words(text):
    whole = re.findall(r"\w+|\W", text)
    for seed in range(TRIALS):
        chance, pieces = random.Random(seed), list(whole)
        for _ in range(chance.choice([1, 1, 2, 4])):
            place = chance.randrange(len(pieces))
            new = chance.choice(chance.choice([[""], STRAYS, whole]))
            pieces[place : place + chance.choice([0, 1, 1, 3])] = [new]
        yield "".join(pieces).encode()


@pytest.mark.parametrize("options", [{"format": "4"}, {}, {"do_compression": True}])
def test_mat_files(tmp_path, options):
    variables = {"y": [1.5, 2, 0], "c": np.int8([7, 3, 4]), "INIT__": "1990Q1", "FREQ__": 4}
    if "format" not in options:
        variables |= {"NAMES__": np.array(["y", "c"], dtype=object), "s": {"a": 1.0}}
    scipy.io.savemat(path := tmp_path / "a.mat", variables, **options)
    only_model_errors(path, with_wrong_bytes(path.read_bytes()))


@pytest.mark.parametrize("name", ["a.xls", "a.xlsx"])
def test_workbooks(tmp_path, name):
    path = workbook(tmp_path / name, Data=ROWS)
    only_model_errors(path, with_wrong_bytes(path.read_bytes()))


@pytest.mark.parametrize("name", TEXTS)
def test_text(tmp_path, name):
    (path := tmp_path / name).write_text(TEXTS[name])
    only_model_errors(path, with_wrong_words(TEXTS[name]))
