"""A new solution after a parameter change, beside Dynare, for each file of a corpus.

    python benchmarks/corpus_speed.py FOLDER ANSWERS.jsonl [--runs N] [--only WORD] [--csv FILE]

FOLDER and ANSWERS are those of `dynare_corpus.py`. Up to six of a file's parameters change, one at
a time, and its time is the mean over those for which both tools solve. The two take turns.
"""

import argparse
import json
import shutil
import subprocess
import tempfile
import warnings
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from statistics import median

from measuring import print_table, seconds

# isort: split
import numpy as np
import pandas as pd
from driving import DRIVERS, Driver
from dynare_corpus import find
from dynare_results import command_in, prepared
from macroblocks.framework import ModelError, read_mod
from macroblocks.framework.expressions.tree import names_in

MOST_PARAMETERS = 6


def changed_parameters(model):
    """Evenly spread over those that are not zero and move an equation, in alphabetical order."""
    system, values = model._system, model._calibrated.settable
    read = system.parameters.sources(names_in(*(e.residual for e in system.equations)))
    names = sorted(name for name in read if values[name] and name not in system.horizons)
    picks = np.linspace(0, len(names) - 1, min(len(names), MOST_PARAMETERS)).round()
    return {names[int(pick)]: values[names[int(pick)]] for pick in picks}


def our_seconds(model, name, value):
    def solve(call):
        model.with_parameters(**{name: value * (1 - 1e-4 * call)}).solve()

    with suppress(ModelError):
        return median(seconds(partial(solve, call)) for call in (1, 2, 3))
    return np.nan


def _timing(line):
    return "time_resol();" if command_in(line) not in (None, "steady", "check") else line


def measure(path, runs):
    """Ours and Dynare's milliseconds in each run."""
    model = read_mod(path)
    model.solve()
    parameters = changed_parameters(model)
    with ExitStack() as stack:
        work = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        shutil.copytree(path.parent, work, dirs_exist_ok=True)
        shutil.copy(DRIVERS / "time_resol.m", work)
        if not parameters or not (
            octave := prepared(path.stem, work, _timing, subprocess.DEVNULL, "nostrict")
        ):
            raise RuntimeError("no parameter to change, or Dynare refuses the file")
        dynare = Driver([*octave[:-1], octave[-1] + "; time_resol();"], work, stack, cold=False)
        dynare.ask(next(iter(parameters)))  # Octave reads each function at its first call
        times = [
            [
                (our_seconds(model, name, value), *dynare.ask(name))
                for name, value in parameters.items()
            ]
            for _ in range(runs)
        ]
    solved = np.isfinite(times).all(axis=(0, 2))
    if not solved.any():
        raise RuntimeError("the two solve for no parameter in common")
    return 1000 * np.array(times)[:, solved].mean(axis=1)


def main(options):
    warnings.simplefilter("ignore")
    rows = []
    for answer in map(json.loads, options.answers.read_text(encoding="utf-8").splitlines()):
        if (path := find(options.folder, answer)) and options.only in answer["path"]:
            try:
                rows += [
                    (answer["path"], run, *ms) for run, ms in enumerate(measure(path, options.runs))
                ]
            except (ModelError, RuntimeError) as error:
                print(f"left out: {answer['path']}: {str(error).strip()[-120:]!r}", flush=True)
    table = pd.DataFrame(rows, columns=["file", "run", "ours", "dynare"])
    table["ratio"] = table["dynare"] / table["ours"]
    if options.csv:
        table.to_csv(options.csv, index=False)
    by_run, by_file = table.groupby("run")["ratio"], table.groupby("file").median()
    print(f"Dynare's time over ours, on {len(by_file)} files:")
    spans = [
        ("median file", by_run.median()),
        ("worst file", by_run.min()),
        ("best file", by_run.max()),
    ]
    print_table([("", "lowest run", "highest run"), *((n, x.min(), x.max()) for n, x in spans)])
    worst = by_file.nsmallest(5, "ratio")[["ours", "dynare", "ratio"]]
    print_table([("the worst", "ours, ms", "Dynare, ms", "ratio"), *worst.itertuples()])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("answers", type=Path)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--only", default="", help="a part of the path")
    parser.add_argument("--csv", type=Path, help="for the times of every file")
    main(parser.parse_args())
