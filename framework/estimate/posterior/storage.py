"""A run of chains as a file: NumPy arrays in a zip archive, with a header in JSON.

docs/estimation.md describes the format. Every later release must open versions 1 and 2.
"""

from __future__ import annotations

import json
import os
import zipfile
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from ...declare.priors import Prior
from ...support import Array, FilePath, Kind, ModelError, counted, past_limit, whole_file
from ...support.stored import check_header, damaged
from .chains import METHODS, RANDOM_WALK, Sampler, Steps

FORMAT, VERSION = "macroblocks posterior", 2
MOST_VALUES = 100_000_000  # chains by steps by (parameters + 1)


@attrs.frozen(eq=False)
class Run:
    """Chains of equal length, burn-in included, with what is needed to continue them.

    `digests` stand for the `model` and the `data`.
    """

    model: str
    digests: dict[str, str]
    priors: dict[str, Prior]
    sampler: Sampler
    steps: Steps

    @property
    def chains(self) -> int:
        return self.steps.accepted.shape[0]

    @property
    def length(self) -> int:
        return self.steps.accepted.shape[1]

    @property
    def kept(self) -> Array:
        """Chains by draws by parameters, without the burn-in."""
        return self.after_burn_in(self.steps.draws)

    @property
    def title(self) -> str:
        chains, draws, _ = self.kept.shape
        return f"{self.model}: {counted(chains, 'chain')} of {counted(draws, 'draw')}"

    def after_burn_in(self, array: Any) -> Any:
        return array[:, self.sampler.burn_in :]

    def cut(self, length: int) -> Run:
        arrays = attrs.astuple(self.steps, recurse=False)
        return attrs.evolve(self, steps=Steps(*(array[:, :length] for array in arrays)))


def write_run(run: Run, path: FilePath) -> None:
    sampler = run.sampler
    header = {
        "format": FORMAT,
        "version": 1,
        "model": run.model,
        "digests": run.digests,
        "parameters": [_written(name, prior) for name, prior in run.priors.items()],
        "seed": sampler.seed,
        "burn_in": sampler.burn_in,
        "scale": sampler.scale,
    }
    if sampler.method != RANDOM_WALK:  # which a release that reads only version 1 would take it for
        header |= {"version": VERSION, "method": sampler.method}
    arrays = {"mode": sampler.mode, "root": sampler.root, **attrs.asdict(run.steps, recurse=False)}
    with whole_file(path) as draft, draft.open("wb") as file:
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr(zipfile.ZipInfo("header.json"), json.dumps(header, indent=1))
            for name, array in arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, array, allow_pickle=False)
        file.flush()
        os.fsync(file.fileno())  # else a power cut could leave the new name on an empty file


def _written(name: str, prior: Prior) -> dict[str, Any]:
    """With numbers as text, since JSON has no infinity."""
    entry: dict[str, Any] = {"name": name, "distribution": prior.distribution}
    for key in ("mean", "std", "lower", "upper"):
        if (value := getattr(prior, key)) is not None:
            entry[key] = repr(value)
    return entry | ({"support": [*map(repr, prior.support)]} if prior.support else {})


def _prior(entry: dict[str, Any]) -> Prior:
    numbers = {key: float(entry[key]) for key in ("mean", "std", "lower", "upper") if key in entry}
    support = [*map(float, entry["support"])] if "support" in entry else None
    return Prior(entry["distribution"], support=support, **numbers)


def read_run(path: FilePath) -> Run:
    if not Path(path).is_file():
        what = f"`{path}` is a folder." if Path(path).is_dir() else f"there is no file `{path}`."
        raise ModelError(what, kind=Kind.MISSING_FILE, hint="check the path.")
    try:
        with zipfile.ZipFile(path) as archive:
            if (size := sum(member.file_size for member in archive.infolist())) > 9 * MOST_VALUES:
                raise past_limit(f"`{path}` holds {size:,} bytes", 9 * MOST_VALUES, "run it again.")
            header = json.loads(archive.read("header.json"))
            check_header(header, FORMAT, VERSION, path)
            return _run_of(archive, header)
    except ModelError as error:
        if error.kind in (Kind.NEWER_FILE, Kind.DAMAGED_FILE, Kind.PAST_A_LIMIT):
            raise
        raise damaged(path, FORMAT, error.message) from None
    except Exception as error:  # zipfile, json and numpy have a dozen ways to say so
        raise damaged(path, FORMAT, f"{type(error).__name__}: {error}") from None


def _run_of(archive: zipfile.ZipFile, header: dict[str, Any]) -> Run:
    def array(name: str, kind: type, *shape: int) -> Any:
        with archive.open(f"{name}.npy") as member:
            found = np.lib.format.read_array(member, allow_pickle=False)
            rest = member.read()  # the checksum is tested at the member's end
        fits = found.ndim == len(shape) and all(
            size in (-1, actual) for size, actual in zip(shape, found.shape, strict=True)
        )
        if rest or not (fits and np.issubdtype(found.dtype, kind) and np.isfinite(found).all()):
            raise ValueError(f"the array `{name}` does not fit the rest")
        return found

    priors = {str(entry["name"]): _prior(entry) for entry in header["parameters"]}
    count, seed, burn_in, scale = len(priors), header["seed"], header["burn_in"], header["scale"]
    accepted = array("accepted", np.bool_, -1, -1)
    if not (count and len(accepted) and all(type(n) is int and n >= 0 for n in (seed, burn_in))):
        raise ValueError("the header does not describe a run")
    if (method := header["method"] if header["version"] > 1 else RANDOM_WALK) not in METHODS:
        raise ValueError("the method of sampling is unknown")
    mode, root = array("mode", np.float64, count), array("root", np.float64, count, count)
    return Run(
        model=str(header["model"]),
        digests={key: str(header["digests"][key]) for key in ("model", "data")},
        priors=priors,
        sampler=Sampler(mode, root, seed, burn_in, None if scale is None else float(scale), method),
        steps=Steps(
            array("draws", np.float64, *accepted.shape, count),
            array("log_posterior", np.float64, *accepted.shape),
            accepted,
        ),
    )
