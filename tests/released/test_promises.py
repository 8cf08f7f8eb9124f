"""What each release offered and stored still works. Its folder here is never written anew."""

import importlib
import inspect
import json
import re
import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from macroblocks import assembled_models
from macroblocks import framework as fw
from macroblocks.framework.cli import main
from macroblocks.framework.support.fingerprint import fingerprint

PACKAGES = ["framework", "framework.testing", "blocks", "assembled_models"]
RELEASES = [path.parent for path in sorted(Path(__file__).parent.glob("*/surface.txt"))]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


@pytest.fixture(scope="module")
def data():
    model = assembled_models.an_schorfheide()
    levels = model.solve().simulate(40, seed=1) + model.steady_state()
    periods = pd.period_range("2000Q1", periods=40, freq="Q", name="period")
    return levels[["YGR", "INFL", "INT"]].set_axis(periods)


@pytest.fixture(scope="module")
def estimate(data):
    priors = {"kappa": fw.Prior("gamma", 0.3, 0.15)}
    return assembled_models.an_schorfheide().estimate(data, priors=priors)


@pytest.fixture(scope="module")
def things(data, estimate):
    """By the first word of a line of `surface.txt`."""
    model = assembled_models.an_schorfheide()
    solution, both = model.solve(), fw.compare([model, model.with_parameters(kappa=0.2)])
    history = solution.filter(data)
    results = {
        "moments": solution.moments(),
        "outcome": solution.run(fw.Shock("eps_R", 0.01)),
        "history": history,
        "forecast": history.forecast(periods=4),
        "estimate": estimate,
        "posterior": estimate.sample(20, chains=2, burn_in=10),
        "comparison": both,
        "difference": model.diff(model),
        "explanation": both.explain("eps_R"),
    }
    found = {name: type(result) for name, result in results.items()}
    for package in PACKAGES:
        module = importlib.import_module(f"macroblocks.{package}")
        for name in module.__all__:
            found[name] = found[f"{package}.{name}"] = getattr(module, name)
    return found


def holds(line, things, helps):
    if line.startswith("macroblocks "):
        _, command, *flag = line.split()
        if command not in helps:
            helps[command] = CliRunner().invoke(main, [command, "--help"])
        return not helps[command].exit_code and {*flag} <= {*helps[command].output.split()}
    if found := re.fullmatch(r"(\w+) has (the block )?(.+)", line):
        model = things[found[1]]()
        names = [*model.variables, *model.shocks, *model.parameters.index]
        return found[3] in (model.blocks if found[2] else names)
    path, argument, keyword, rest = re.fullmatch(r"([\w.]+)(?:\((\w+)(=?)\)(.*))?", line).groups()
    owner, _, member = (path, "", "") if path in things else path.partition(".")
    thing = inspect.getattr_static(things[owner], member) if member else things[owner]
    if not argument:
        return True
    arguments = inspect.signature(thing).parameters
    given = arguments[argument]
    if keyword:
        return given.kind in (given.KEYWORD_ONLY, given.POSITIONAL_OR_KEYWORD)
    is_positional = given.kind != given.KEYWORD_ONLY
    place = f" at {list(arguments).index(argument)}" if is_positional else ""
    return rest in (place, f" defaults to {given.default!r}")


@each_release
def test_names_arguments_and_flags_stay(release, things):
    lines, helps = (release / "surface.txt").read_text().splitlines(), {}
    assert [line for line in lines if not holds(line, things, helps)] == []


@each_release
def test_responses_stay(release):
    paths = {}
    for key, then in json.loads((release / "responses.json").read_text()).items():
        name, shock, variable = key.split()
        if (name, shock) not in paths:
            paths[name, shock] = getattr(assembled_models, name)().solve().irf(shock, 0.001, 4)
        assert paths[name, shock][variable][3] == pytest.approx(then, rel=1e-6, abs=1e-11), key


@each_release
def test_stored_chains_open_and_continue(release, estimate, tmp_path):
    path, draws = (
        shutil.copy(release / "posterior.npz", tmp_path),
        pd.read_csv(release / "draws.csv"),
    )
    assert np.allclose(fw.read_posterior(path).draws["kappa"], draws["kappa"])
    settings = {"chains": 2, "burn_in": 10, "seed": 1}
    longer = estimate.sample(40, path=path, **settings).draws["kappa"]
    assert np.allclose(longer.groupby("chain").head(30), draws["kappa"])
    assert np.allclose(longer, estimate.sample(40, **settings).draws["kappa"], rtol=1e-4)


def volatility(solution):
    return solution.moments().std["INFL"]


@each_release
def test_a_stored_sweep_opens_and_keeps_its_points(release, tmp_path):
    path, points = Path(shutil.copy(release / "sweep.jsonl", tmp_path)), {"psi1": [0.5, 1.5, 2]}
    with warnings.catch_warnings(action="ignore", category=fw.ModelWarning):
        table = fw.sweep(volatility, assembled_models.an_schorfheide(), points, path=path)
    stored = pd.read_csv(release / "sweep.csv")
    assert np.allclose(table["value"], stored["value"], equal_nan=True)
    assert table["status"].tolist() == stored["status"].tolist()
    assert path.read_text().startswith((release / "sweep.jsonl").read_text())


def test_the_fingerprint_of_a_model_stays():
    """A journal files its points under it. The figure is what the first release gave."""
    block = fw.Block.from_text("b", "y = rho*y(-1) + e", ["y"], {"rho": 0.5}, {"e": 1})
    model = fw.Model([block.rename(y="x").with_meanings(x="output")])
    assert fingerprint(model) == "44beeadadb3473871be8"
