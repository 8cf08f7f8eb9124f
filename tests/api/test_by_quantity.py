"""Shocks, tables, comparisons and commands that take quantities."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from macroblocks.assembled_models import an_schorfheide, gali, imf_qpm
from macroblocks.blocks import TaylorRule
from macroblocks.framework import Hold, ModelWarning, Shock, compare, read_mod
from macroblocks.framework.cli import main
from toys import refusal

# Galí's model under a monetary shock: rates in percent a year, and a shock that lowers the rate.
FILE = """var output p r v; varexo e;
model(linear);
output = output(+1) - (r - p(+1))/4;
p = 0.99*p(+1) + 4*(0.25*(1 - 0.99*0.75)/0.75*0.25*8)*output;
r = 1.5*p + 0.5*output + v;
v = 0.5*v(-1) - e;
end;
shocks; var e; stderr 1; end;
"""
SAID = {
    "output": "output/100",
    "inflation": "p/400",
    "policy_rate": "r/400",
    "monetary_shock": "-e/400",
}


@pytest.fixture
def file(tmp_path):
    (tmp_path / "nk.mod").write_text(FILE)
    return tmp_path / "nk.mod"


def run(*words):
    result = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
    return result.exit_code, result.output


@pytest.mark.parametrize("size", [None, 0.01])
def test_models_that_share_no_name_or_unit_overlay(file, size):
    models = compare({"ours": gali(), "file": read_mod(file).with_quantities(**SAID)})
    paths = models.irf("monetary_shock", size)
    common = paths[["output", "inflation", "policy_rate", "real_rate"]]
    pd.testing.assert_frame_equal(common.loc["ours"], common.loc["file"], atol=1e-12)
    assert paths.loc["file"]["policy_rate"][0] > 0
    lines = models.plot(paths, variables=["output"]).axes[0].lines[1:]
    np.testing.assert_allclose(
        [line.get_ydata() for line in lines], [100 * common.loc["ours"]["output"]] * 2
    )


def test_events_take_quantities(file):
    model = read_mod(file).with_quantities(**SAID)
    solution = model.solve()
    pd.testing.assert_frame_equal(
        solution.run(Shock("monetary_shock", 0.0025)).response, solution.irf("e", -1)
    )
    held = solution.run(Hold("policy_rate", [0.01, None, 0.0], by="monetary_shock")).response
    assert held["r"][[0, 2]].tolist() == pytest.approx([4, 0])


def test_a_files_rule_leaves_with_its_process(file):
    swapped = (
        read_mod(file)
        .with_quantities(**{**SAID, "monetary_shock": None})
        .swap("policy", TaylorRule())
    )
    assert (swapped.shocks, "v" in swapped.variables) == (("eps_i",), False)
    ours = gali().swap("policy", TaylorRule(rho_i=0.84, r_pi=3, r_gdp=0.6, T_pi=4, lead_pi=1))
    paths = compare({"ours": ours, "file": swapped}).irf("monetary_shock", 0.01)["inflation"]
    np.testing.assert_allclose(paths["file"], paths["ours"], atol=1e-12)


def test_a_table_leaves_out_what_needs_the_next_period():
    model = an_schorfheide()
    paths = model.solve().simulate(5)
    table = model.by_quantity(paths)
    assert "real_rate" in model.quantities
    assert "real_rate" not in table
    np.testing.assert_allclose(table["output_gap"], paths["y"] - paths["g"])


def test_a_level_is_measured_in_logs_and_says_so(tmp_path):
    (tmp_path / "l.mod").write_text(
        "var Y; varexo e; model; log(Y/5) = e; end; initval; Y = 5; end;"
    )
    with pytest.warns(ModelWarning, match="log deviation"):
        model = read_mod(tmp_path / "l.mod").with_quantities(output="Y")
    assert model.by_quantity(model.solve().irf("e", 0.01))["output"][0] == pytest.approx(0.01)


def test_mistakes_in_what_is_said(file):
    refusal(lambda: read_mod(file).with_quantities(inflation="pp/400"), "unknown name", "`pp`")
    refusal(lambda: gali().role("finance"), "unknown role", "`household`")
    with pytest.warns(ModelWarning, match="The library has `inflation`"):
        read_mod(file).with_quantities(inflaton="p/400")


def test_the_command_compares_a_file_by_quantity(file, tmp_path):
    said = [word for name, value in SAID.items() for word in ("--quantity", f"{name}={value}")]
    csv = tmp_path / "out.csv"
    code, _ = run(
        "compare",
        "gali",
        file,
        *said,
        "--shock",
        "monetary_shock",
        "--variables",
        "inflation",
        "--csv",
        csv,
    )
    paths = pd.read_csv(csv).pivot(index="period", columns="variant", values="inflation")
    assert code == 0
    np.testing.assert_allclose(paths["gali"], paths["nk"], atol=1e-12)
    assert run("compare", "gali", "bgg", "--quantity", "output=y")[0] == 1


def test_commands_show_quantities_and_what_fits(tmp_path):
    code, text = run(
        "irf", "an_schorfheide", "--shock", "monetary_shock", "--variables", "real_rate"
    )
    assert (code, "one standard deviation (monetary_shock)" in text, "real_rate" in text) == (
        0,
        True,
        True,
    )
    code, text = run("blocks", "--for", "imf_qpm")
    assert ["TaylorRule" in text, "CalvoPricing" in text, "Foreign" in text] == [True, False, False]
    compare([gali(), imf_qpm()]).report(
        tmp_path / "r.html", shocks=["monetary_shock"], variables=["output_gap"], periods=4
    )
    assert "monetary_shock" in (tmp_path / "r.html").read_text(encoding="utf-8")
