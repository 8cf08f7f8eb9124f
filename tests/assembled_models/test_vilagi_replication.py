"""Világi's tables and claims, against the print and the figures of a separate implementation."""

from pathlib import Path

import pandas as pd
import pytest
from macroblocks.assembled_models.vilagi_2004.tables import printed_cells
from macroblocks.framework.support import plugins
from macroblocks.framework.support.plugins import REPLICATIONS

CELLS = pd.read_csv(Path(__file__).parents[1] / "reference" / "vilagi_tables.csv")

# Each claim's figures in the order measured, as published and corrected.
FIGURES = {
    1: ("0.724 1.299 1.661", "2.408 1.346 2.549"),
    2: ("16.615 3.058", "25.494 4.589"),
    3: ("1.000 1.275 3.279", "1.000 1.275 3.279"),
    4: ("-0.300 -0.181", "-1.908 -2.222"),
    5: ("-0.083 0.036", "-1.309 -1.623"),
    6: ("0.724 0.434 0.434", "2.408 1.197 1.197"),
    7: ("-10.174 -0.434 -0.434 -11.479 0.708 0.708", "-16.710 -1.197 -1.197 -19.656 -0.246 -0.246"),
    8: ("1.224 0.434 -0.224", "1.092 1.197 -0.092"),
    9: ("0.758 0.434", "1.021 1.197"),
    10: ("1.000 " * 6, "1.000 " * 6),
    11: ("2.424 1.299 0.748 0.447", "5.151 1.346 0.216 -0.285"),
    12: ("0.0091 0.0065 0.0051", "0.0158 0.0114 0.0107"),
    13: ("0.026 3.621 0.052 0.344", "0.068 6.126 0.804 0.288"),
    14: ("5.07 5.09 5.09", "5.17 5.11 5.11"),
    15: ("0.034 0.047 0.047", "0.125 0.177 0.177"),
    16: ("-0.0064 0.0000 0.0000", "-0.0248 0.0000 0.0000"),
    17: ("0.029 0.019 0.016", "0.070 0.043 0.042"),
    18: ("0.090 0.035 0.030", "0.360 0.078 0.072"),
    19: ("-0.014 -0.022 -0.024", "-0.029 -0.059 -0.061"),
    20: ("1.05 0.035", "1.30 0.078"),
    21: ("0.006 -0.042 -0.127 0.000 0.000", "0.030 -0.154 -0.423 0.000 0.000"),
}


@pytest.fixture(scope="module")
def paper():
    return plugins.load(REPLICATIONS, "vilagi", "paper")()


def short_of_holding(claims):
    return {int(c.label) for c in claims.claims if c.verdict != "holds"}


def test_the_package_holds_the_print_alone():
    pd.testing.assert_frame_equal(printed_cells(), CELLS.drop(columns="replicated"))


def test_the_steady_state_is_the_printed_one(paper):
    cells = paper["steady_state"].cells
    assert len(cells) == 8
    assert not cells["miss"].any()


def test_every_cell_agrees_with_the_separate_implementation(paper):
    found = {number: paper[f"table_{number}_published"].cells for number in (2, 3, 4, 5)}
    for cell in CELLS.itertuples():
        row = f"{cell.version} {cell.statistic}"
        place = (cell.settings, cell.shock) if cell.table == 5 else (row, cell.settings)
        printed, computed = found[cell.table][["printed", "computed"]].T[place]
        assert printed == cell.printed
        assert computed == pytest.approx(cell.replicated, abs=5.1e-5), cell


def test_all_but_three_cells_are_within_a_hundredth_of_the_print(paper):
    assert paper.totals()[1].startswith("as published: 281 of 284 cells within tolerance")
    assert set(paper["table_5_published"].cells.query("miss").index) == {
        ("adj_T=0.0001", "eps_tau_w"),
        ("adj_N=100000", "eps_tau_w"),
        ("adj_N=100000", "eps_cstar"),
    }


def test_the_corrected_bracket_misses_half_the_cells(paper):
    hits = [(~paper[f"table_{n}_corrected"].cells["miss"]).sum() for n in (2, 3, 4, 5)]
    assert hits == [28, 43, 67, 0]


@pytest.mark.parametrize("number", FIGURES)
def test_the_claims_figures(paper, number):
    for tag, texts in zip(["published", "corrected"], FIGURES[number], strict=True):
        measured = paper[f"claims_{tag}"].claims[number - 1].measured
        for (name, value), text in zip(measured.items(), texts.split(), strict=True):
            rounding = 0.5 * 10 ** -len(text.partition(".")[2])
            assert value == pytest.approx(float(text), abs=rounding), (tag, name)


def test_verdicts(paper):
    assert short_of_holding(paper["claims_published"]) == {20}
    assert short_of_holding(paper["claims_corrected"]) == {5, 6, 7, 8, 9, 11, *range(15, 21)}


def test_the_figure_starts_from_the_first_claims_dual_inflation(paper):
    dual_inflation = paper["transition_published"].draw().axes[0]
    first = [4 * line.get_ydata()[0] for line in dual_inflation.lines[-3:]]
    assert first == pytest.approx([0.724, 0.434, 0.434], abs=5e-4)
