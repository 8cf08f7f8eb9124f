"""The file of a sweep's finished points: a line of JSON for the format, then one for each point.

Each point is filed under its values and a fingerprint of the model and the function, so a rerun
takes only results that still apply, in whatever grid they turn up.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from ..support import FilePath, Kind, ModelError, as_path, counted, listing, warn, whole_file
from ..support.files import full_disk_hint
from ..support.inspection import Inspection
from ..support.locks import sole_writer
from ..support.stored import check_header
from .points import Design
from .results import Function, PointResult

FORMAT, VERSION = "macroblocks sweep", 1
_CELLS = (bool, int, float, str, type(None))


class Journal:
    def __init__(self, path: FilePath, function: Function, design: Design) -> None:
        self._path, self._points = as_path(path, "sweep.jsonl"), design.points
        inspection = Inspection(ignored=self._path)
        work = inspection.fingerprint(function)
        self._studies = [inspection.fingerprint((work, variant)) for variant in design.variants]
        self._unseen = sorted(inspection.unseen)

    def finished(self) -> dict[int, PointResult]:
        """By the number of the point. A file that is new is started."""
        with sole_writer(self._path, patience=10):  # sweeps may share a file, but one starts it
            if not self._path.is_file() or not self._path.stat().st_size:
                with whole_file(self._path) as draft:
                    draft.write_text(json.dumps({"format": FORMAT, "version": VERSION}), "utf-8")
                return {}
        stored = self._read()
        if stored and not {study for study, _ in stored} & set(self._studies):
            warn(
                f"`{self._path}` holds {counted(len(stored), 'point')} of another model or "
                "function. They stay in the file, and are not used."
            )
        keys = (_key(*self._filed(number)) for number in range(len(self._points)))
        found = {number: stored[key] for number, key in enumerate(keys) if key in stored}
        if found and self._unseen:
            warn(
                f"The sweep reuses {counted(len(found), 'point')} from `{self._path}`, but it "
                f"depends on {listing(self._unseen)}, which cannot be compared with the earlier "
                "run. If that has changed, give another `path`."
            )
        return found

    def add(self, outcomes: Mapping[int, PointResult]) -> None:
        """Each line starts with its line end, so one that a crash cut short spoils no other."""
        lines = []
        for number, outcome in outcomes.items():
            study, point = self._filed(number)
            lines.append("\n" + json.dumps({"study": study, "point": point, **outcome._asdict()}))
        with (
            self._usable("written", Kind.UNWRITABLE_FILE),
            self._path.open("a", encoding="utf-8") as file,
        ):
            file.write("".join(lines))

    def _filed(self, number: int) -> tuple[str, Mapping[str, Any]]:
        variant, values = self._points[number]
        return self._studies[variant], values

    def _read(self) -> dict[tuple[str, str], PointResult]:
        with self._usable("read", Kind.UNREADABLE_FILE), self._path.open("rb") as file:
            check_header(_parsed(file.readline(1000)), FORMAT, VERSION, self._path)
            return dict(_entries(file))

    @contextmanager
    def _usable(self, how: str, kind: Kind) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            message = f"`{self._path}` cannot be {how}: {error.strerror}."
            hint = full_disk_hint(error) or "give another `path`."
            raise ModelError(message, kind=kind, hint=hint) from error


def _entries(lines: Iterable[bytes]) -> Iterator[tuple[tuple[str, str], PointResult]]:
    """A damaged line is passed over, so its point is worked out again."""
    for line in lines:
        match _parsed(line):
            case {
                "study": str(study),
                "point": dict(point),
                "status": str(status),
                "reason": str(reason),
                "rows": [_, *_] as rows,
            } if all(map(_is_row, rows)):
                yield _key(study, point), PointResult(status, reason, rows)


def _is_row(row: object) -> bool:
    return isinstance(row, dict) and all(isinstance(cell, _CELLS) for cell in row.values())


def _parsed(line: bytes) -> Mapping[str, Any]:
    try:
        value = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return value if isinstance(value, dict) else {}


def _key(study: str, point: Mapping[str, Any]) -> tuple[str, str]:
    return study, json.dumps(point, sort_keys=True)
