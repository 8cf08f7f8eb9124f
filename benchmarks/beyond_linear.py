"""Time second and third order, and a nonlinear path, beside Dynare with its mex files.

    python benchmarks/beyond_linear.py FOLDER

FOLDER is a copy of Johannes Pfeifer's DSGE_mod. Each side has its derivatives compiled, and then
solves anew from the parameters. Dynare gets each file up to its first simulation.
"""

import re
import subprocess
import sys
import tempfile
import tracemalloc
import warnings
from pathlib import Path
from statistics import median

from measuring import at_least, at_most, print_table, seconds

# isort: split
from dynare_results import DYNARE
from macroblocks.framework import read_mod

WELFARE = "Born_Pfeifer_2018/Welfare/Born_Pfeifer_2018_welfare.mod"
GALI = "Gali_2015/Gali_2015_chapter_3_nonlinear.mod"
ROUNDS = 9
ORDER = "stoch_simul(order={}, pruning, irf=0, nomoments, noprint, nograph);\n"
ORDER += "options_.qz_criterium = 1 + 1e-6;\nM_.params(isnan(M_.params)) = 0;"  # those are unused
RESOLVE = "[~, info] = resol(0, M_, options_, oo_); if info(1), print_info(info, 0, options_); end"
SETUP = """shocks; var eps_a; periods 1; values -0.01; var eps_m; periods 1; values 0.005; end;
perfect_foresight_setup(periods=200); perfect_foresight_solver(noprint, tolf=1e-10);"""
SOLVE_PATH = "perfect_foresight_setup;\nperfect_foresight_solver;"
SHOCKS = {"eps_a": -0.01, "eps_m": 0.005}


def dynare(path, setup, call, bytecode=False):
    with tempfile.TemporaryDirectory() as work:
        preprocessor = [DYNARE / "preprocessor" / "dynare-preprocessor", path.name, "onlymacro"]
        subprocess.run(["cp", "-r", f"{path.parent}/.", work], check=True)
        subprocess.run(
            [*preprocessor, "savemacro=whole.mod"], cwd=work, capture_output=True, check=True
        )
        text = Path(work, "whole.mod").read_text(encoding="latin-1")
        text = re.split(r"(?m)^\s*(?:stoch_simul|options_\.|planner_objective)", text)[0]
        text = re.sub(r"(?m)^\s*(?:write_latex|collect_latex|resid).*$", "", text)
        text = re.sub(r"(?m)^model;", "model(bytecode);", text) if bytecode else text
        loop = f"for n = 1:{ROUNDS}\ntic;\n{call}\nprintf('TIME %g\\n', toc);\nend"
        Path(work, "timed.mod").write_text(f"{text}\n{setup}\nverbatim;\n{loop}\nend;\n", "latin-1")
        script = f"warning off; addpath {DYNARE / 'matlab'}; dynare timed nograph"
        octave = ["octave", "--quiet", "--no-window-system", "--eval", script]
        done = subprocess.run(octave, cwd=work, capture_output=True, text=True, errors="replace")
    if not (times := re.findall(r"TIME (\S+)", done.stdout)):
        sys.exit(done.stdout[-2000:] + done.stderr[-2000:])
    return median(map(float, times))


def ours(model, call):
    """The seconds, and the megabytes that the call allocates at its peak."""

    def anew():
        return call(model.with_parameters())

    anew()
    time = median(seconds(anew) for _ in range(ROUNDS))
    tracemalloc.start()
    anew()
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return time, peak


def main():
    warnings.simplefilter("ignore")
    folder, rows = Path(sys.argv[1]), [["", "Dynare, ms", "ours, ms", "MB", "ratio", "target", ""]]
    welfare, gali = read_mod(folder / WELFARE), read_mod(folder / GALI)
    for order, target in ((2, 3), (3, 10)):
        theirs = dynare(folder / WELFARE, ORDER.format(order), RESOLVE)
        time, peak = ours(welfare, lambda model, order=order: model.solve(order=order))
        ratio = theirs / time
        rows.append(
            [f"order {order}", 1e3 * theirs, 1e3 * time, peak, ratio, *at_least(ratio, target)]
        )
    theirs = dynare(folder / GALI, SETUP, SOLVE_PATH, bytecode=True)
    (time, peak), (longer, larger) = (
        ours(gali, lambda model, n=n: model.perfect_foresight(periods=n, shocks=SHOCKS))
        for n in (200, 2000)
    )
    ratio = theirs / time
    rows.append(["200 periods", 1e3 * theirs, 1e3 * time, peak, ratio, *at_least(ratio, 2)])
    growth = max(longer / time, larger / peak)
    rows.append(["2,000, over 200", "", 1e3 * longer, larger, growth, *at_most(growth, 15)])
    print_table(rows)


if __name__ == "__main__":
    main()
