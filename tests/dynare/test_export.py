import math

import numpy as np
import pytest
from click.testing import CliRunner
from macroblocks.assembled_models import mnb
from macroblocks.framework import Block, Model, ModelError, ModelWarning, Prior
from macroblocks.framework.cli import main
from macroblocks.framework.support import plugins
from pytest import approx


def round_trip(files, model):
    path = files.folder / "written.mod"
    model.write_mod(path)
    text = path.read_text(encoding="utf-8")
    return files.read(text), text


def assert_same_responses(original, imported):
    """To one standard deviation, so that the sizes must agree too."""
    shown = [name for name in imported.variables if name in original.variables]
    assert (tuple(shown), imported.shocks) == (original.variables, original.shocks)
    # A file has no private variables, so there the entries of vectors are ordinary ones.
    assert len(imported.variables) == len(original._system.variables)
    first, second = original.frozen().solve(), imported.solve()
    for shock in original.shocks:
        np.testing.assert_allclose(
            second.irf(shock)[shown], first.irf(shock), rtol=1e-8, atol=1e-11
        )


@pytest.mark.parametrize("name", sorted(plugins.entries(plugins.MODELS)))
def test_every_registered_model_survives_export_and_import(files, name):
    model = plugins.load(plugins.MODELS, name, "model")()
    imported, text = round_trip(files, model)
    assert_same_responses(model, imported)
    assert ("frozen" in text) == (name in ("mnb", "mnb_levels"))
    assert imported.observed == model.observed
    assert imported.priors.keys() == model.priors.keys()


def test_the_file_is_grouped_and_tagged_by_block(files):
    imported, text = round_trip(files, mnb())
    assert "    // policy\n    [name='" in text
    carved = imported.carve("policy", tags="group=policy")
    assert carved.block("policy")._declaration().provides == ("i",)


@pytest.mark.parametrize("closed", [True, False])
def test_deviations_levels_and_logs_together_follow_parameters(files, closed):
    levels = Block.from_text(
        "levels",
        "y = scale*exp(e)*y(-1)^0.5; z = cosh(y) + tanh(r) + sinh(y_ss)*erfc(r)",
        ["y", "z"],
        {"a": 1, "scale": "2*a"},
        {"e": 0.1},
        linear=False,
    )
    levels = levels.in_logs("y").with_guess(y=3)
    if closed:
        levels = levels.with_steady_state(y="scale^2", z="cosh(y) + tanh(r) + sinh(y)*erfc(r)")
    rule = Block.from_text("rule", "r = r(-1)/2 + y + u", ["r"], shocks={"u": 2}, linear=True)
    model = Model([levels, rule.with_steady_state(r="a/2")]).with_correlation("e", "u", 0.3)
    imported, text = round_trip(files, model)
    assert ("[static" in text, "steady_state_model" in text) == (not closed, closed)
    assert imported.steady_state()["y"] == approx(math.log(4))
    for values in ({}, {"a": 0.8, "corr_e_u": -0.5}):
        ours, theirs = model.with_parameters(**values), imported.with_parameters(**values)
        assert_same_responses(ours, theirs)
        assert theirs.solve().moments().std.tolist() == approx(ours.solve().moments().std.tolist())


def test_a_target_is_written_as_the_value_that_meets_it(files):
    block = Block.from_text("b", "y = a^2*exp(e)", ["y"], {"a": 1}, {"e": 1})
    imported, text = round_trip(files, Model([block]).with_targets(a="y = 9"))
    assert imported.parameters["a"] == approx(3) and "calibrated so that y = 9" in text


def test_reserved_and_foreign_names_are_respelt(files):
    block = Block.from_text(
        "b",
        "Order = end*e; order_ = if*Order; π = growth*order_",
        ["Order", "order_", "π"],
        {"end": 2, "if": 3, "growth": 5},
        {"e": 1, "idle": 1},
    )
    imported, text = round_trip(files, Model([block]))
    assert imported.solve().irf("e").loc[0].to_dict() == approx(
        {"Order_": 2, "order_": 6, "pi": 30}
    )
    assert {"end_", "if_", "growth_"} < set(imported.parameters.index)
    assert text.startswith("// --+ options: nostrict +--")


def test_users_text_stays_text(files):
    words = "it's */ @{1/0}\n@#include \"x\"\nend; system('ls') % $"
    block = Block.from_text("b", "y = a*e", ["y"], {"a": 2}, {"e": 1})
    model = Model(
        [block.with_meanings(y=(words, words), a=words, e=words)], name=words, summary=words
    )
    imported, text = round_trip(files, model)
    assert_same_responses(model, imported)
    assert "@{" not in text and "@#" not in text and "MATLAB" not in files.notices[0]


def test_priors_survive(files):
    block = Block.from_text("b", "y = a*y(-1) + b*c*u", ["y"], {"a": 0.5, "b": 1, "c": 1}, {"u": 1})
    priors = {
        "a": Prior("beta", 0.2, 0.3, support=(-1, 1), upper=0.9),
        "b": Prior("uniform", lower=0, upper=3),
        "c": Prior("gamma", 2, 1, support=(0.5, math.inf)),
        "sigma_u": Prior("inv_gamma", 1, math.inf),
    }
    imported, _ = round_trip(files, Model([block]).with_estimation(observed=["y"], priors=priors))
    for name, prior in priors.items():
        assert imported.priors[name].bounds == prior.bounds
        assert imported.priors[name].log_density(0.7) == approx(prior.log_density(0.7))


def test_failures_leave_no_file_and_a_useless_name_is_noticed(tmp_path):
    drifting = Model([Block.from_text("b", "y = y(-1) + 1", ["y"])])
    with pytest.raises(ModelError):
        drifting.write_mod(tmp_path / "drift.mod")
    assert not list(tmp_path.iterdir())
    with pytest.warns(ModelWarning, match="will not run"):
        Model([Block.from_text("b", "y = 1", ["y"])]).write_mod(tmp_path / "my model.mod")


def test_the_command_line_reads_and_writes(files):
    def run(*words):
        return CliRunner().invoke(main, list(map(str, words)))

    source = files.write(
        "var y; varexo e; parameters a b c;\nq = roots(1);\na = q; b = 2; c = b;\n"
        "model; y = a*b*c*e; end;"
    )
    refused = run("irf", source, "--shock", "e")
    assert refused.exit_code == 1 and "model.mod, line 2" in refused.output
    target = files.folder / "again.mod"
    assert run("export", source, target, "--set", "q=3", "--set", "b=5").exit_code == 0
    assert "30" in run("irf", target, "--shock", "e", "--size", "1").output
