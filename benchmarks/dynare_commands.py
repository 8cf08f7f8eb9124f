"""Compare `run_mod` with what Dynare leaves in `oo_` after each command of each file.

    python benchmarks/dynare_commands.py FOLDER WORK

FOLDER holds .mod files with their data. Dynare runs in copies under WORK, where its results are
kept for the next time. Neither side makes posterior draws. A file is

- matched, if every command that both sides carried out agrees;
- named, if a difference comes with a note, as under `order=2`;
- refused, if no computing command has a result on our side;
- wrong, if a number differs without a note. The exit status is then 1.
"""

import argparse
import os
import sys
import time
import warnings
from collections import Counter
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from dynare_results import results
from macroblocks.framework import ModelError, ModelWarning, run_mod

TOLERANCE = 1e-6
# Dynare sums filtered moments over 512 frequencies, and repeated roots are inexact.
LOOSER = {"hp": 1e-4, "rough": 5e-3, "solved": 1e-4}
AFTER_A_SEARCH = 5e-3
AT_ANY_ORDER = ("constant", "ghu", "ghx")


def names(model, kind):
    return [str(name) for name in np.atleast_1d(model[f"{kind}_names"])]


def steady(ours, results, model):
    levels = dict(zip(names(model, "endo"), np.atleast_1d(results["steady_state"]), strict=False))
    table = ours["steady_state"]["level"]
    yield "steady state", table, [levels[name] for name in table.index]


def check(ours, results, model):
    """Auxiliary variables can repeat a root, so each of ours is only looked for."""
    theirs, moduli = np.abs(np.atleast_1d(results["dr"]["eigval"])), ours["eigenvalues"]["modulus"]
    moduli = moduli[(moduli > 1e-2) & (moduli < 1e2) & (abs(moduli - 1) > 1e-4)]
    yield "rough roots", moduli, [theirs[np.nanargmin(np.abs(theirs - x))] for x in moduli]


def stoch_simul(ours, results, model):
    tables, rule = ours.tables, results["dr"]
    variables, shocks = names(model, "endo"), names(model, "exo")
    policy, order = tables["policy"], np.atleast_1d(rule["order_var"]).astype(int) - 1
    rows = [list(order).index(variables.index(name)) for name in policy]
    yield "constant", policy.loc["Constant"], np.atleast_1d(rule["ys"])[order][rows]
    yield "ghu", policy.loc[shocks].T, np.reshape(rule["ghu"], (len(order), -1))[rows]
    slopes = np.reshape(rule["ghx"], (len(order), -1))[rows]
    for column, state in enumerate(np.atleast_1d(rule.get("state_var", [])).astype(int) - 1):
        if state < model["orig_endo_nbr"]:
            label = f"{variables[state]}(-1)"
            yield (
                f"ghx of {label}",
                policy.reindex([label], fill_value=0.0).iloc[0],
                slopes[:, column],
            )
    for shock, table in tables["irf"].groupby(level="shock") if "irf" in tables else ():
        for name, path in table.items():
            yield f"{name}_{shock}", path, results["irfs"][f"{name}_{shock}"]
    if "moments" in tables and "simulation" not in tables and "var" in results:
        kind = "hp " * ("HP filter" in str(ours) or "noprint" in str(ours))
        variance = np.atleast_2d(results["var"]).diagonal()
        exists = np.isfinite(variance)
        yield f"{kind}variances", tables["moments"]["variance"][exists], variance[exists]
        moving = exists & (variance > 1e-8)  # Dynare adds 1e-14 to each shock's variance
        if "variance_decomposition" in tables.keys() & results.keys():
            shares = np.reshape(results["variance_decomposition"], (len(variance), -1))
            yield "hp shares", tables["variance_decomposition"][moving], shares[moving]
        if "autocorrelation" in tables and len(results.get("gamma_y", ())) > 1:
            first = results["gamma_y"][1]
            lagged = tables["autocorrelation"][1].reindex(policy.columns)[moving]
            yield f"{kind}autocorrelations", lagged, np.atleast_2d(first).diagonal()[moving]
        if "conditional_variance_decomposition" in tables:
            table = tables["conditional_variance_decomposition"] / 100
            theirs = results["conditional_variance_decomposition"]
            theirs = np.reshape(theirs, (len(variance), -1, len(shocks))).transpose(1, 0, 2)
            known = table.notna().all(axis=1).to_numpy()
            yield "conditional shares", table[known], theirs.reshape(table.shape)[known]


def calib_smoother(ours, results, model):
    for table, field in (("smoothed", "SmoothedVariables"), ("shocks", "SmoothedShocks")):
        for name, path in ours[table].items():
            if name in results.get(field, ()):
                known = path.notna().to_numpy()
                yield f"{table} {name}", path[known], np.ravel(results[field][name])[known]


def estimation(ours, results, model):
    values = dict(zip(names(model, "param"), np.atleast_1d(model["params"]), strict=True))
    mode = ours["mode"]["mode"]
    mode = mode[mode.index.isin(values)]
    yield "mode", mode, [values[name] for name in mode.index]
    yield from calib_smoother(ours, results, model)


def shock_decomposition(ours, results, model):
    variables, shocks = names(model, "endo"), names(model, "exo")
    for name, table in ours["decomposition"].groupby(level="variable"):
        theirs = results["shock_decomposition"][variables.index(name), : len(shocks)]
        yield f"decomposition of {name}", table[shocks], theirs.T


def forecast(ours, results, model):
    for name, table in ours["forecast"].groupby(level="variable"):
        yield f"forecast of {name}", table["mean"], results["forecast"]["Mean"][name]


def osr(ours, results, model):
    yield "loss", ours["loss"]["value"]["optimal"], results["osr"]["objective_function"]


def occbin_solver(ours, results, model):
    found = results["occbin"].get("simul", results["occbin"])
    for kind in ("piecewise", "linear"):
        columns = [names(model, "endo").index(name) for name in ours[kind]]
        yield kind, ours[kind], found[kind][: len(ours[kind]), columns]


def perfect_foresight_solver(ours, results, model):
    """Dynare stops at residuals of 1e-5. Its path has a first column only if there is a lag."""
    found, path = np.atleast_2d(results["endo_simul"]), ours["path"]
    first = int(any(t.shift < 0 for e in ours.model._system.equations for t in e.terms))
    for name, levels in path.iloc[1:].items():
        yield (
            f"solved {name}",
            levels,
            found[names(model, "endo").index(name), first:][: len(levels)],
        )


COMPARISONS = [
    perfect_foresight_solver,
    steady,
    check,
    stoch_simul,
    calib_smoother,
    estimation,
    shock_decomposition,
]
COMPARISONS = {each.__name__: each for each in [*COMPARISONS, forecast, osr, occbin_solver]}


def _word(ours):
    return "perfect_foresight_solver" if ours.command == "simul" else ours.command


def differences(ours, tolerance, results, model):
    """Relative to the largest of Dynare's numbers in the same series, if that is above 1."""
    for what, mine, theirs in COMPARISONS[_word(ours)](ours, results, model):
        mine, theirs = (np.ravel(np.asarray(each, float)) for each in (mine, theirs))
        gap = np.inf
        if mine.shape == theirs.shape:
            gap = np.max(np.abs(mine - theirs), initial=0) / np.max(np.abs(theirs), initial=1)
        if not gap <= max(tolerance, LOOSER.get(what.split()[0], 0)):
            yield what, f"{ours.command} ({ours.where}): {what} off by {gap:.2g}"


def judged(run, theirs):
    """The outcome, the number of commands compared, and a remark."""
    compared, named, tolerance = [], "", TOLERANCE
    # After a command that we skipped, the two lists no longer run side by side.
    unpaired = [each for each in run.skipped if each.command in COMPARISONS]
    last = min((int(each.where.split()[-1]) for each in unpaired), default=np.inf)
    kept_ours = [each for each in run.results if each.command != "perfect_foresight_setup"]
    for ours, (word, *kept) in zip(kept_ours, theirs, strict=False):
        if _word(ours) != word or int(ours.where.split()[-1]) > last:
            break
        compared.append(word)
        if word == "osr" or (word == "estimation" and "as given" not in str(ours)):
            tolerance = AFTER_A_SEARCH
        note = next((note for note in ours.notes if note.startswith("Not applied")), "")
        for what, found in differences(ours, tolerance, *kept):
            if not note or what.startswith(AT_ANY_ORDER):
                return "wrong", compared, found
            named = named or f"{found}. {note}"
    if not {each.command for each in run.results} - {"steady", "check"}:
        reasons = [each for each in run.skipped if each.failed] or run.skipped[-1:] or ["nothing"]
        return "refused", compared, str(reasons[0]).splitlines()[0]
    if not set(compared) - {"steady", "check"}:
        return "not compared", compared, "Dynare gave no result for the same command"
    return "named" if named else "matched", compared, named


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--only", default="", help="a part of the files' paths")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", ModelWarning)

    counts, commands, times = Counter(), Counter(), {}
    for path in sorted(arguments.folder.rglob("*.mod")):
        name = "+".join(path.relative_to(arguments.folder).with_suffix("").parts)
        if arguments.only not in name:
            continue
        theirs, started = list(results(path, arguments.work / name)), time.perf_counter()
        try:
            run = run_mod(path, draws=0, progress=False)
            times[path.name] = time.perf_counter() - started
            outcome, compared, remark = judged(run, theirs)
            remark = remark or next((str(s).splitlines()[0] for s in run.skipped if s.failed), "")
        except ModelError as error:
            outcome, compared, remark = "refused", [], str(error).splitlines()[0]
        counts[outcome] += 1
        commands.update(compared)
        if remark:
            print(f"{outcome}: {path.name}\n    {remark}", flush=True)

    slowest = max(times, key=times.get)
    print(", ".join(f"{count} {outcome}" for outcome, count in counts.most_common()))
    print("compared:", ", ".join(f"{count} {word}" for word, count in commands.most_common()))
    print(f"{sum(times.values()):.0f} s in `run_mod`; slowest: {slowest}, {times[slowest]:.0f} s")
    return int(bool(counts["wrong"]))


if __name__ == "__main__":
    sys.exit(main())
