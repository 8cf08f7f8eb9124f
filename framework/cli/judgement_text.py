"""Judgement as it is written on the command line."""

import re
from collections.abc import Collection, Sequence
from typing import Any

from ..analyse.events import Event, Hold, LowerBound, Shock
from ..support import ModelError, as_names

_FORMS = {
    "--hold": "VARIABLE=VALUES[:INNOVATION], such as i=0.5,0.5,0.25:eps_i",
    "--shock": "INNOVATION=VALUES, such as eps_g=0.01,0.01",
    "--lower-bound": "VARIABLE=VALUE, such as INT=0",
}


def events_of(
    columns: Collection[str],
    hold: Sequence[str],
    shock: Sequence[str],
    lower_bound: Sequence[str],
    announced: bool,
    announced_in: str | None,
) -> list[Event]:
    """A name in brackets is a column. So is one of `columns`, which are no variables."""
    if (announced or announced_in) and not hold and not shock:
        raise ModelError("there is nothing to announce.", hint="add --hold or --shock.")
    known = announced if announced_in is None else _period(announced_in)

    def subject(name: str) -> dict[str, Any]:
        is_column = name in columns or name.startswith("[")
        return {"column": name.strip("[]")} if is_column else {"variable": name}

    events: list[Event] = []
    for text in hold:
        path, _, by = text.partition(":")
        path, _, std = path.partition("~")
        name, start, values = _path("--hold", path)
        errors = _path("--hold", f"{name}={std}")[2] if std else [None]
        means = as_names(by, "--hold") if "," in by else by.strip() or None
        events.append(
            Hold(
                **subject(name),
                values=values,
                by=means,
                start=start,
                announced=known,
                std=errors[0],
            )
        )
    for text in shock:
        name, start, values = _path("--shock", text)
        events.append(Shock(name, [value or 0.0 for value in values], start=start, announced=known))
    for text in lower_bound:
        name, start, (bound, *others) = _path("--lower-bound", text)
        if bound is None or others or start:
            raise _unreadable("--lower-bound", text)
        events.append(LowerBound(**subject(name), bound=bound))
    return events


def _period(text: str) -> int | str:
    """Up to three digits count periods; four are a year."""
    return int(text) if re.fullmatch(r"[0-9]{1,3}", text.strip()) else text.strip()


def _path(option: str, text: str) -> tuple[str, int | str, list[float | None]]:
    head, _, listed = text.partition("=")
    name, _, date = head.partition("@")
    try:
        values = [float(value) if value.strip() else None for value in listed.split(",")]
    except ValueError:
        values = []
    if not name.strip() or all(value is None for value in values):
        raise _unreadable(option, text)
    return name.strip(), _period(date or "0"), values


def _unreadable(option: str, text: str) -> ModelError:
    return ModelError(f"`{option} {text}` cannot be read.", hint=f"write {_FORMS[option]}.")
