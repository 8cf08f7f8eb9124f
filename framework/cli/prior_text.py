"""Priors written as text, such as `tau=gamma(2, 0.5)`. They are parsed, never run."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..declare.priors import Prior
from ..support import Kind, ModelError, raise_all, read_bounded, shortened

MOST_BYTES, LONGEST_LINE = 1_000_000, 500
_KEYS = ("mean", "std", "lower", "upper", "start", "support")
_ENTRY = re.compile(r"([^\s=()]+)\s*=\s*(\w+)\s*(?:\((.*)\))?")
_COMMA = re.compile(r",(?![^(]*\))")  # outside brackets
_FORM = "write NAME=DISTRIBUTION(MEAN, STD), as in 'rho=beta(0.5, 0.2, upper=0.99)'."


def parse_priors(entries: Iterable[tuple[str, str]]) -> dict[str, Prior]:
    """Each entry is the place where a text stands, and the text."""
    priors: dict[str, Prior] = {}
    problems = []
    for place, text in entries:
        try:
            name, prior = _parsed(text.strip())
            if priors.setdefault(name, prior) is not prior:
                raise _invalid(f"`{name}` gets a second prior.", "keep one.")
        except ModelError as error:
            problems.append(error.about(f"in {place}"))
    raise_all(problems)
    return priors


def read_priors(path: Path) -> dict[str, Prior]:
    """A prior on each line. A `#` starts a comment."""
    content = read_bounded(path, MOST_BYTES)
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    lines = [line.partition("#")[0] for line in content.decode(encoding, "replace").splitlines()]
    entries = [(f"line {n} of `{path}`", line) for n, line in enumerate(lines, 1) if line.strip()]
    if not entries:
        raise _invalid(f"`{path}` holds no priors.")
    return parse_priors(entries)


def _parsed(text: str) -> tuple[str, Prior]:
    entry = _ENTRY.fullmatch(text) if len(text) <= LONGEST_LINE else None
    if entry is None:
        raise _invalid(f"cannot read `{shortened(text)}`.")
    name, distribution, inside = entry.groups(default="")
    arguments: dict[str, Any] = {}
    for number, part in enumerate(_COMMA.split(inside) if inside.strip() else []):
        key, equals, value = (piece.strip() for piece in part.rpartition("="))
        if not equals and distribution == "uniform":
            raise _invalid(
                f"`{text}` could mean bounds or moments.",
                "write uniform(lower=0, upper=1) or uniform(mean=0.5, std=0.2).",
            )
        key = _KEYS[number] if not equals and number < 2 else key
        if key not in _KEYS or key in arguments:
            raise _invalid(f"cannot place `{part.strip()}` in `{text}`.")
        ends = value.removeprefix("(").removesuffix(")").split(",")
        arguments[key] = [*map(_number, ends)] if key == "support" else _number(value)
    return name, Prior(distribution, **arguments)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise _invalid(f"`{shortened(text.strip())}` is not a number.") from None


def _invalid(message: str, hint: str = _FORM) -> ModelError:
    return ModelError(message, kind=Kind.INVALID_PRIOR, hint=hint)
