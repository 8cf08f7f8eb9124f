"""Chains: their distribution, their independence of the route, and their file."""

import io
import json
import math
import os
import shutil
import signal
import subprocess
import sys
import warnings
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from estimate.estimation_cases import noisy_mean
from macroblocks.framework import ModelWarning, Prior, read_posterior
from macroblocks.framework.api.posterior import Posterior
from macroblocks.framework.estimate.posterior import runs, storage
from macroblocks.framework.estimate.posterior.chains import (
    Sampler,
    Segment,
    harmonic_mean_density,
    run_segment,
)
from macroblocks.framework.estimate.posterior.density import Density
from toys import refusal, text_block, toy

VERSION_1 = Path(__file__).parent / "posterior_version_1.npz"
SHORT = {"chains": 2, "burn_in": 60, "seed": 7}


@pytest.fixture(scope="module")
def found():
    model, data = noisy_mean()
    return model.estimate(data)


@pytest.fixture(scope="module")
def stored(found, tmp_path_factory):
    path = tmp_path_factory.mktemp("chains") / "run.npz"
    return found.sample(70, path=path, **SHORT), path


@pytest.fixture
def copy(stored, tmp_path):
    return Path(shutil.copy(stored[1], tmp_path))


def same(first, second):
    pd.testing.assert_frame_equal(first.draws, second.draws, check_exact=True)


def chains_of(function, mode, root, length, chains=4):
    """A posterior from a plain function, which is far quicker than a model's."""
    sampler = Sampler(np.array(mode), np.array(root), seed=0, burn_in=1000, scale=None)
    priors = {f"p{n}": Prior("normal", 0, 1) for n in range(len(mode))}
    run = storage.Run("toy", {}, priors, sampler, runs.no_steps(chains, len(mode)))
    return Posterior(runs.extended(run, function, 1000 + length, workers=1, path=None, advance=int))


def test_draws_have_the_moments_of_a_skewed_and_bounded_density():
    def function(x):  # a gamma with shape 3, and a normal around it; it integrates to e^5
        if x[0] <= 0:
            return -math.inf
        return 5 + math.log(x[0] ** 2 / 2 / math.sqrt(2 * math.pi)) - x[0] - (x[1] - x[0]) ** 2 / 2

    posterior = chains_of(function, [2.0, 2.0], np.eye(2) / 30, 8000)  # far too short a step
    table = posterior.summary().join(posterior.diagnostics())
    assert (abs(table["mean"] - 3) < 4 * table["mc_error"]).all()
    assert table["mc_error"].max() < 0.1
    assert table["std"].tolist() == pytest.approx([3**0.5, 2], rel=0.06)
    assert posterior.acceptance.between(0.2, 0.4).all()
    assert posterior.log_marginal_density == pytest.approx(5, abs=0.08)
    assert posterior.to_arviz().posterior["p1"].values.ravel().tolist() == [*posterior.draws.p1]


def test_the_harmonic_mean_of_too_few_draws_is_missing():
    assert math.isnan(harmonic_mean_density(np.ones((5, 2)), np.zeros(5)))


def test_chains_that_disagree_are_announced():
    posterior = chains_of(lambda x: -100 * (abs(x[0]) - 2) ** 2, [0.0], [[1.0]], 300, chains=6)
    with pytest.warns(ModelWarning, match="not converged for `p0`"):
        assert posterior.diagnostics().loc["p0", "r_hat"] > 1.3


def test_a_chain_is_the_same_wherever_it_is_cut():
    def function(x):
        return -float(x @ x)

    sampler = Sampler(np.zeros(2), np.eye(2), seed=3, burn_in=170, scale=None)
    whole = run_segment(function, Segment(sampler, 1, np.zeros(0, dtype=bool), None, 260))
    for cut in (1, 49, 50, 51, 169, 170, 201):
        last = whole.draws[cut - 1], whole.log_posterior[cut - 1]
        rest = run_segment(function, Segment(sampler, 1, whole.accepted[:cut], last, 260))
        assert rest.draws.tolist() == whole.draws[cut:].tolist()


def test_seeds_and_chains_differ_and_the_route_does_not_matter(found, stored):
    draws = stored[0].draws
    assert draws.shape == (140, 1) and set(draws.mu[0]).isdisjoint(draws.mu[1])
    assert set(found.sample(5, chains=1, burn_in=60, seed=8).draws.mu).isdisjoint(draws.mu)
    same(found.sample(70, workers=2, **SHORT), stored[0])


def test_a_longer_run_extends_a_shorter_one(found, stored, tmp_path, monkeypatch):
    path = tmp_path / "run.npz"
    first = found.sample(13, path=path, **SHORT)
    calls, call = [], Density.__call__
    monkeypatch.setattr(Density, "__call__", lambda *given: calls.append(1) or call(*given))
    same(found.sample(70, path=path, **SHORT), stored[0])
    assert len(calls) == 2 * (70 - 13) + 2 * 8  # and a check of 8 stored draws in each chain
    same(found.sample(13, path=path, **SHORT), first)
    same(read_posterior(path), stored[0])


def test_an_interrupted_run_keeps_its_work(found, stored, tmp_path, monkeypatch):
    path, left, call = tmp_path / "run.npz", iter(range(130)), Density.__call__

    def interrupted(density, point):
        if next(left, None) is None:
            raise KeyboardInterrupt
        return call(density, point)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Density, "__call__", interrupted)
        found.sample(70, path=path, **SHORT)
    refusal(lambda: read_posterior(path), "unfinished run", "after 50 steps")
    same(found.sample(70, path=path, **SHORT), stored[0])


KILLED = f"""
import os, signal, sys
from estimate.estimation_cases import noisy_mean
from macroblocks.framework.estimate.posterior import runs
model, data = noisy_mean()
runs.SECONDS_BETWEEN_SAVES, synced = 0, []
def die_while_saving(descriptor):  # the first save is the empty run
    synced.append(descriptor)
    if len(synced) == 3:
        os.ftruncate(descriptor, 100)
        os.kill(os.getpid(), signal.SIGKILL)
os.fsync = die_while_saving
model.estimate(data).sample(70, path=sys.argv[1], **{SHORT})
"""


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs POSIX signals")
def test_a_killed_run_resumes_to_the_same_draws(found, stored, tmp_path):
    path, tests = tmp_path / "run.npz", str(Path(__file__).parents[1])
    done = subprocess.run(
        [sys.executable, "-c", KILLED, path], env=os.environ | {"PYTHONPATH": tests}
    )
    assert done.returncode == -signal.SIGKILL
    assert 0 < storage.read_run(path).length < 130
    same(found.sample(70, path=path, **SHORT), stored[0])


def test_another_run_is_not_continued(found, copy):
    model, data = noisy_mean()
    before, other = copy.read_bytes(), text_block("y = 2*mu + e", "y", {"mu": 0}, "e")
    for named, estimate, options in [
        ("seed (7 there, 8 here)", found, {"seed": 8}),
        ("number of chains", found, {"chains": 3}),
        ("burn-in", found, {"burn_in": 50}),
        ("scale", found, {"scale": 1}),
        ("its data.", model.estimate(data + 1e-6), {}),
        ("its priors.", model.estimate(data, priors={"mu": Prior("normal", 0.2, 0.6)}), {}),
        ("its model.", model.with_parameters(sigma_e=1.1).estimate(data), {}),
        ("its model.", model.swap("toy", other).estimate(data), {}),
    ]:
        refusal(partial(estimate.sample, 80, path=copy, **SHORT | options), "different run", named)
    assert copy.read_bytes() == before


def test_another_start_continues_the_same_run(stored, copy):
    model, data = noisy_mean()
    same(model.with_parameters(mu=3).estimate(data).sample(70, path=copy, **SHORT), stored[0])


def rewritten(path, name, change):
    with zipfile.ZipFile(path) as archive:
        members = {each: archive.read(each) for each in archive.namelist()}
    members[name] = change(members[name])
    with zipfile.ZipFile(path, "w") as archive:
        for each, content in members.items():
            archive.writestr(each, content)


def saved(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


def test_a_change_that_no_digest_sees_is_found_by_the_density(found, copy):
    rewritten(copy, "log_posterior.npy", lambda old: saved(np.load(io.BytesIO(old)) + 0.01))
    refusal(lambda: found.sample(80, path=copy, **SHORT), "different run", "another density")


def test_a_newer_file_is_refused(copy):
    rewritten(copy, "header.json", lambda old: json.dumps(json.loads(old) | {"version": 3}))
    refusal(lambda: read_posterior(copy), "newer file", "version 3")


def flipped(path):
    content = bytearray(path.read_bytes())
    content[content.index(b"draws.npy") + 600] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize(
    "damage",
    [
        flipped,
        lambda path: path.write_bytes(path.read_bytes()[:-30]),
        lambda path: path.write_text(""),
        lambda path: path.write_text("period,y\n2000Q1,1\n"),
        lambda path: np.savez(path, draws=np.zeros(3)),
        lambda path: rewritten(path, "header.json", lambda old: old.replace(b'"0.5"', b'"-1"')),
        lambda path: rewritten(path, "draws.npy", lambda old: saved(np.zeros((2, 3, 1)))),
        lambda path: rewritten(path, "mode.npy", lambda old: saved(np.array([{}]))),  # a pickle
    ],
)
def test_a_damaged_file_is_refused_and_left_alone(found, copy, damage):
    damage(copy)
    before = copy.read_bytes()
    refusal(lambda: read_posterior(copy), "damaged file", "run.npz")
    refusal(lambda: found.sample(80, path=copy, **SHORT), "damaged file")
    assert copy.read_bytes() == before


def test_a_file_of_version_1_opens():
    """The file must never be written anew."""
    posterior = read_posterior(VERSION_1)
    assert dict(posterior.priors) == {
        "rho": Prior("beta", 0.4, 0.3, support=(-1, 1), upper=0.99),
        "sigma_e": Prior("inv_gamma", 1, math.inf),
    }
    with np.load(VERSION_1) as arrays:  # as the docs tell a reader without macroblocks
        kept = slice(json.loads(arrays["header.json"])["burn_in"], None)
        assert posterior.draws.loc[1].to_numpy().tolist() == arrays["draws"][1, kept].tolist()
        assert posterior.acceptance[0] == arrays["accepted"][0, kept].mean()
    assert posterior.draws.shape == (40, 2)


def test_bad_settings_are_refused_before_any_work(found, tmp_path):
    for name, value in [("draws", 0), ("draws", 1.5), ("chains", 0), ("seed", -1), ("scale", "1")]:
        refusal(partial(found.sample, **{name: value}), "invalid input", f"`{name}`")
    refusal(lambda: found.sample(5 * 10**7), "past a limit")
    refusal(lambda: found.sample(10**6, path=tmp_path / "no" / "run.npz"), "unwritable file")
    refusal(lambda: read_posterior(tmp_path / "none.npz"), "missing file")


def test_a_poor_acceptance_rate_is_announced(found):
    with pytest.warns(ModelWarning, match="accepted 100%"):
        found.sample(200, chains=1, burn_in=0, scale=1e-9)


def test_without_arviz_only_the_diagnostics_are_missing(found, stored, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "arviz", None)
    refusal(stored[0].diagnostics, "missing package", "macroblocks[arviz]")
    with warnings.catch_warnings():
        warnings.simplefilter("error", ModelWarning)
        found.report(tmp_path / "page.html", posterior=stored[0])
    assert "need arviz" in (tmp_path / "page.html").read_text()
    refusal(
        lambda: found.report(tmp_path / "x", posterior=read_posterior(VERSION_1)), "different run"
    )


def test_a_run_continues_under_a_model_that_is_only_written_anew(stored, copy):
    model, data = noisy_mean()
    wider = model.add(text_block("double = 2*y", "double", name="extra"))
    same(wider.estimate(data).sample(70, path=copy, **SHORT), stored[0])


def test_a_run_is_not_continued_when_only_the_region_of_solutions_has_moved(tmp_path):
    def estimate(k):
        model = toy("x = rho*x(-1) + e; q = k*rho*q(+1)", "x q", {"rho": 0.5, "k": k}, linear=True)
        data = model.solve().simulate(40, seed=1)[["x"]]
        return model.estimate(data, priors={"rho": Prior("beta", 0.5, 0.2)})

    path = tmp_path / "run.npz"
    estimate(1.7).sample(100, path=path, **SHORT)
    refusal(lambda: estimate(0.5).sample(110, path=path, **SHORT), "different run", "other draws")


def test_the_harmonic_mean_of_a_posterior_that_ends_at_bounds():
    draws = np.random.default_rng(0).exponential(size=(20_000, 8))  # whose density integrates to 1
    assert harmonic_mean_density(draws, -draws.sum(axis=1)) == pytest.approx(0, abs=0.1)
