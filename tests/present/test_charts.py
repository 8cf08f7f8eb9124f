"""A report's charts must put each number where their axes say that it is."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from macroblocks.framework.declare.records import Variable
from macroblocks.framework.present.html.charts import chart


def drawn(tables, variable):
    frames = {label: pd.DataFrame({"x": values}) for label, values in tables.items()}
    return ElementTree.fromstring(chart(frames, [variable], legend=True).svg)


def test_values_can_be_read_back_from_the_ticks():
    paths = {"a": [0.01, -0.02, 0.005], "b": [0.03, 0.0, 0.01]}
    svg = drawn(paths, Variable("x", unit="%"))
    ticks = [t for t in svg.findall(".//{*}text") if t.get("text-anchor") == "end"]
    values = [float(tick.text.replace("\N{MINUS SIGN}", "-")) for tick in ticks]
    scale = np.polyfit([float(tick.get("y")) for tick in ticks], values, 1)
    for line, path in zip(svg.findall(".//{*}polyline"), paths.values(), strict=True):
        heights = [float(point.split(",")[1]) for point in line.get("points").split()]
        assert np.polyval(scale, heights) == pytest.approx(100 * np.array(path), abs=0.01)


def test_one_period_no_movement_and_odd_text():
    svg = drawn({"<b>\x01": [0.0]}, Variable("x", "a & b\ud800"))
    assert len(svg.findall(".//{*}circle")) == 1
    assert {"<b>\ufffd", "A & b\ufffd (x)"} <= set(svg.itertext())
