"""Compare `read_mod` with Dynare's answers for a corpus of .mod files.

    python benchmarks/dynare_corpus.py FOLDER ANSWERS.jsonl

FOLDER holds a clone of each repository, under its name, `owner/name` or `owner+name`. Each line of
ANSWERS has `repo`, `path`, `steady_state` and `irf[shock][variable]`, for innovations of 1.
The exit status is 1 if a number is wrong or a file is missing.
"""

import argparse
import json
import os
import sys
import time
import warnings
from collections import Counter
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from macroblocks.framework import ModelError, ModelWarning, read_mod

TOLERANCE = 1e-6


def find(folder, answer):
    repo = answer["repo"]
    clones = (repo.split("/")[-1], repo, repo.replace("/", "+"), repo.replace("/", "_"), "")
    paths = (folder / clone / answer["path"] for clone in clones)
    return next((path for path in paths if path.is_file()), None)


def largest_gap(path, answer):
    """Relative to the answer where that is above 1."""
    model = read_mod(path)
    solution, levels = model.solve(), model.steady_state()
    pairs = [([levels[name]], [level]) for name, level in answer["steady_state"].items()]
    for shock, paths in answer["irf"].items():
        response = solution.irf(shock, size=1, periods=max(map(len, paths.values()), default=1))
        pairs += [(response[name], path) for name, path in paths.items()]
    ours, theirs = (np.concatenate(side) for side in zip(*pairs, strict=True))
    return float(np.max(np.abs(ours - theirs) / np.maximum(1, np.abs(theirs))))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("answers", type=Path)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", ModelWarning)

    counts, gaps, times = Counter(), [0.0], {}
    started, processor = time.perf_counter(), time.process_time()
    for line in arguments.answers.read_text(encoding="utf-8").splitlines():
        answer = json.loads(line)
        path, before = find(arguments.folder, answer), time.process_time()
        try:
            gap = largest_gap(path, answer) if path else None
        except ModelError as error:
            outcome, detail = "refused", str(error.problems[0]).splitlines()[0]
        else:
            outcome = "missing" if gap is None else "matched" if gap <= TOLERANCE else "wrong"
            detail = "no such file" if gap is None else f"off by {gap:.2g}"
        counts[outcome] += 1
        times[answer["path"]] = time.process_time() - before
        if outcome == "matched":
            gaps.append(gap)
        else:
            print(f"{outcome}: {answer['path']}\n    {detail}", flush=True)

    slowest = max(times, key=times.get)
    print(
        f"{counts['matched']} matched at {TOLERANCE:g} (largest gap {max(gaps):.1g}), "
        f"{counts['refused']} refused, {counts['wrong']} wrong, {counts['missing']} missing\n"
        f"{time.perf_counter() - started:.1f} s, {time.process_time() - processor:.1f} s of them "
        f"on the processor; slowest: {Path(slowest).name}, {times[slowest]:.1f} s"
    )
    return 1 if counts["wrong"] or counts["missing"] else 0


if __name__ == "__main__":
    sys.exit(main())
