"""macroblocks beside its peers, on the model of Smets and Wouters (2007).

    python benchmarks/peers.py FOLDER [--env DIR] [--python EXE] [--only NAME ...] [--rounds N]

FOLDER is `Smets_Wouters_2007` of github.com/JohannesPfeifer/DSGE_mod. The Python peers are
installed in the environment DIR. Dynare 5 runs if `octave-cli` finds it (see OCTAVE_PATH).
Each contender has a driver in `peer_drivers/`, and is timed only if its answers agree with ours.
Cold starts find their caches on disk filled. To fill them, gEconpy compiles for minutes, once.
"""

import argparse
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from measuring import BARE_IMPORT, at_least, at_most, fresh_process, medians, print_table

# isort: split
import numpy as np
from driving import DRIVERS, ENVIRONMENT, Driver, python_with
from peer_task import write_task

OURS, DYNARE = "macroblocks", "dynare"
PACKAGES = {
    "dsgelab": "dsgelab[symbolic]==0.5.0",
    "puremacro": "puremacro==5.7.1",
    "geconpy": "gEconpy==2.4.0",
}
TOLERANCES = {"response": 1e-6, "log-likelihood": 1e-3}
FAILURES = (OSError, RuntimeError, subprocess.CalledProcessError)


class Contender(Driver):
    def __init__(self, command: list, folder: Path, stack: ExitStack) -> None:
        super().__init__(command, folder, stack)
        *changed, self.loglik = self.ask("check")
        self.responses = np.array([self.first, changed])

    def calls(self) -> list[float]:
        return [1000 * self.ask(request)[0] for request in ("solve", "loglik")]

    def gaps(self, other: "Contender") -> tuple[float, float]:
        return np.abs(self.responses - other.responses).max(), abs(self.loglik - other.loglik)


def command_of(name: str, environment: Path, python: str) -> list:
    """Installs the contender if need be."""
    if name == DYNARE:
        return ["octave-cli", "--norc", "--no-history", "--quiet", DRIVERS / "run_dynare.m"]
    if name == OURS:
        return [sys.executable, DRIVERS / "run_macroblocks.py"]
    return [python_with(PACKAGES[name], environment, python), DRIVERS / f"run_{name}.py"]


def started(options, folder: Path, stack: ExitStack) -> tuple[dict, dict]:
    """Those that run and agree with us, and why the others are absent."""
    contenders, absent = {}, {}
    for name in (OURS, *PACKAGES, DYNARE):
        if name not in (OURS, *options.only):
            absent[name] = "not asked for"
            continue
        print(f"Starting {name}", file=sys.stderr)
        try:
            command = command_of(name, options.env.resolve(), options.python)
            contender = Contender(command, folder, stack)
            gaps = contender.gaps(contenders.get(OURS, contender))
            for (what, tolerance), gap in zip(TOLERANCES.items(), gaps, strict=True):
                if not gap <= tolerance:
                    raise RuntimeError(f"its {what} differs from ours by {gap:.1e}")
            contenders[name] = contender
        except FAILURES as failure:
            report = (getattr(failure, "output", "") or str(failure)).strip()
            if name == OURS:
                sys.exit(report)
            print(report, file=sys.stderr)
            absent[name] = "FAILED: " + report.rpartition("\n")[2][:200]
    return contenders, absent


def ratios(cold: dict, calls: dict) -> list[tuple]:
    ratio = cold[OURS][0] / cold["bare import"][0]
    rows = [("cold start, ours / bare import", ratio, *at_most(ratio, 1.4))]
    for column, (what, beside_dynare) in enumerate([("solve", 8), ("likelihood", 10)]):
        times = {name: figures[column] for name, figures in calls.items()}
        peers = times.keys() & PACKAGES
        fastest = min(peers, key=times.get, default="Python peers")
        among = f" (fastest of {len(peers)} of {len(PACKAGES)})" if peers else ""
        for peer, note, target in [(fastest, among, 3), (DYNARE, "", beside_dynare)]:
            label = f"{what}, {peer}{note} / ours"
            if peer in times:
                ratio = times[peer] / times[OURS]
                rows.append((label, ratio, *at_least(ratio, target)))
            else:
                rows.append((label, "", f"at least {target}", "not measured"))
    return rows


def main(options: argparse.Namespace) -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        write_task(options.folder.resolve(), folder)
        contenders, absent = started(options, folder, stack)
        calls = medians({name: c.calls for name, c in contenders.items()}, 3 * options.rounds)
        starts = {name: contender.cold_start for name, contender in contenders.items()}
        bare = {"bare import": lambda: fresh_process(sys.executable, "-c", BARE_IMPORT)[:1]}
        cold = medians(bare | starts, options.rounds)
    table = [("median", "cold start, s", "solve, ms", "likelihood, ms", "response gap", "loglik")]
    for name, contender in contenders.items():
        gap = contender.gaps(contenders[OURS])[0]
        table.append((name, cold[name][0], *calls[name], f"{gap:.0e}", f"{contender.loglik:.6f}"))
    print_table([*table, ("bare import", *cold["bare import"])])
    print("".join(f"{name}: {reason}\n" for name, reason in absent.items()))
    print_table([("", "ratio", "target", ""), *ratios(cold, calls)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--env", type=Path, default=ENVIRONMENT)
    parser.add_argument("--python", default=sys.executable, help="gEconpy needs 3.12 or later")
    names = [OURS, *PACKAGES, DYNARE]
    parser.add_argument("--only", nargs="+", choices=names, default=names, help="ours always runs")
    parser.add_argument("--rounds", type=int, default=7, help="of cold starts; calls get 3 times")
    main(parser.parse_args())
