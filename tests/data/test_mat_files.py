"""`.mat` files, and how the variables of MATLAB's files become series."""

import struct
import zlib

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from macroblocks.framework import ModelWarning, read_data
from macroblocks.framework.data.reading.grids import MOST_CELLS, MOST_UNPACKED_BYTES
from macroblocks.framework.data.reading.matfile import read_arrays
from toys import refusal

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*no dates were found")

Y = np.array([1.5, np.nan, -0.25, 2])
C = np.array([7, 3, 4, 1])


@pytest.fixture
def save(tmp_path):
    def saved(variables, name="data.mat", **options):
        scipy.io.savemat(tmp_path / name, variables, appendmat=False, **options)
        return tmp_path / name

    return saved


def cells(*texts):
    return np.array(texts, dtype=object)


@pytest.mark.parametrize(
    "options", [{"format": "4"}, {}, {"do_compression": True}, {"name": "data.csv"}]
)
def test_vectors_are_series_and_the_rest_is_left_out(save, options):
    others = {"n": 4.0, "note": "text", "m": np.eye(4), "z": Y * 1j, "s": scipy.sparse.eye(4)}
    path = save({"y": Y[:, None], **others, "c": C.astype(np.int16)}, **options)
    with pytest.warns(ModelWarning, match="numbered 1 to 4") as caught:
        frame = read_data(path)
    assert len(caught) == 1
    expected = pd.DataFrame({"y": Y, "c": C * 1.0}, pd.RangeIndex(1, 5, name="period"))
    pd.testing.assert_frame_equal(frame, expected)


def test_arrays_by_name(save):
    matrix = np.arange(6).reshape(2, 3)
    inner = {"b": matrix, "t": "text", "deeper": {"flag": True}}
    arrays = read_arrays(save({"a": 0.5, "s": inner, "cube": np.ones((2, 2, 2)), "c": cells(1, 2)}))
    assert {name: array.tolist() for name, array in arrays.items()} == {
        "a": [[0.5]],
        "s.b": matrix.tolist(),
        "s.deeper.flag": [[1]],
    }
    assert all(array.dtype == float for array in arrays.values())


@pytest.mark.parametrize(
    ("dates", "first"),
    [
        ({"INIT__": "1990Q2", "FREQ__": 4}, "1990Q2"),
        ({"INIT__": "1990M11"}, "1990-11"),
        ({"INIT__": "1990Y", "FREQ__": 1}, "1990"),
        ({"INIT__": "1990-02-27", "FREQ__": 365}, "1990-02-27"),
        ({"INIT__": "1Y", "FREQ__": 1}, "1"),
        ({"time": 1990.25 + np.arange(4) / 4}, "1990Q2"),
        ({"dates": cells("1990Q2", "1990Q3", "1990Q4", "1991Q1")}, "1990Q2"),
    ],
)
def test_dates(save, dates, first):
    frame = read_data(save({"y": Y, **dates}))
    assert (str(frame.index[0]), list(frame)) == (first, ["y"])
    np.testing.assert_array_equal(frame["y"], Y)


def test_dates_with_the_newest_first(save):
    path = save({"c": C, "when": [2003, 2002, 2001, 2000]})
    refusal(lambda: read_data(path), "no periods", "`when`", "newest first")
    assert read_data(path, period_column="when")["c"].tolist() == [1, 4, 3, 7]


def test_dates_that_cannot_be_used(save):
    refusal(lambda: read_data(save({"y": Y, "INIT__": "1990Q1", "FREQ__": 12})), "wrong frequency")
    with pytest.warns(ModelWarning, match="`INIT__` is `1990W3`"):
        assert read_data(save({"y": Y, "INIT__": "1990W3"})).index[0] == 1


def test_a_saved_dseries(save):
    stored = {"INIT__": "2000Q1", "NAMES__": cells("y", "c"), "DATA__": np.c_[Y, C]}
    assert read_data(save(stored)).loc["2000Q3"].to_dict() == {"y": -0.25, "c": 4}
    refusal(lambda: read_data(save(stored | {"NAMES__": cells("y")})), "no header", "NAMES__")


def test_vectors_of_unequal_length_are_not_lined_up(save):
    path = save({"level": [*C, 9], "y": Y, "c": C})
    with pytest.warns(ModelWarning, match="length is 4 for `y` and `c`, but 5 for `level`"):
        assert list(read_data(path)) == ["y", "c"]
    assert len(read_data(path, columns=["level"])) == 5
    refusal(lambda: read_data(path, columns=["y", "level"]), "invalid data", "`level`", "NaN")


def test_refusals(save, tmp_path):
    refusal(lambda: read_data(save({"data": np.eye(3)})), "no data", "`data`")
    refusal(lambda: read_data(save({"y": [1, np.inf]})), "infinite data", "observation 2 of `y`")
    refusal(lambda: read_data(save({"y": Y}), columns=["yy"]), "missing column", "`y`")
    whole = save({"y": Y}).read_bytes()
    for content, words in [
        (b"MATLAB 7.3 MAT-file".ljust(600, b"\0"), "-v7"),
        (b"# Created by Octave 8\n# name: y\n", "-v7"),
        (whole[:-8], "not a sound"),
    ]:
        (tmp_path / "a.mat").write_bytes(content)
        refusal(lambda: read_data(tmp_path / "a.mat"), "unreadable file", words)


def test_size_limits(save):
    path = save({"y": np.zeros(MOST_CELLS + 1, np.uint8)}, do_compression=True)
    refusal(lambda: read_arrays(path), "data too large", "cells")
    packed = zlib.compress(bytes(MOST_UNPACKED_BYTES + 1), 1)
    path.write_bytes(path.read_bytes()[:128] + struct.pack("<II", 15, len(packed)) + packed)
    refusal(lambda: read_arrays(path), "data too large", "50 MB")
    refusal(lambda: read_data(save({"y": np.zeros(100_001)})), "data too large", "periods")
