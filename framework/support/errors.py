"""The one error that a user's model, data or file can cause, and helpers to word it."""

from __future__ import annotations

import inspect
import traceback
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .kinds import Kind
from .wording import near_matches, suggestion, unique


class ModelError(Exception):
    """The error for every mistake in a model, its data or a file.

    Each argument is also an attribute of the error.

    Parameters
    ----------
    message
        What is wrong, in the names of the user's model.
    kind
        The kind of mistake, such as ``"unknown name"`` or ``"indeterminacy"``.
    hint
        One thing to try.
    blocks, equations, variables, parameters
        The names involved. An equation is named ``block.equation``.
    values
        The figures in the message, such as roots or residuals, by name.
    """

    def __init__(
        self,
        message: str,
        *,
        kind: str = Kind.INVALID_INPUT.value,
        hint: str = "",
        blocks: Iterable[str] = (),
        equations: Iterable[str] = (),
        variables: Iterable[str] = (),
        parameters: Iterable[str] = (),
        values: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(message)
        self.message = message
        self.kind = str(kind)
        self.hint = hint
        self.blocks = unique(blocks)
        self.equations = unique(equations)
        self.variables = unique(variables)
        self.parameters = unique(parameters)
        self.values = dict(values or {})
        self._several: tuple[ModelError, ...] = ()

    @property
    def problems(self) -> tuple[ModelError, ...]:
        """One error for each mistake. If there is only one mistake, it is this error itself."""
        return self._several or (self,)

    @staticmethod
    def of_all(problems: Iterable[ModelError]) -> ModelError:
        """Return one error that reports all `problems`, of which there must be at least one."""
        return together(list(problems))

    def about(
        self,
        place: str = "",
        *,
        blocks: Iterable[str] = (),
        equations: Iterable[str] = (),
        variables: Iterable[str] = (),
        parameters: Iterable[str] = (),
        values: Mapping[str, Any] | None = None,
    ) -> ModelError:
        """Return a copy of the error that says more about where it happened.

        The text `place` is put before the message. The other arguments are those of `ModelError`,
        and are added to the error's own.
        """
        error = ModelError(
            f"{place}, {self.message}" if place else self.message,
            kind=self.kind,
            hint=self.hint,
            blocks=(*blocks, *self.blocks),
            equations=(*equations, *self.equations),
            variables=(*variables, *self.variables),
            parameters=(*parameters, *self.parameters),
            values={**self.values, **(values or {})},
        )
        error._several = self._several
        return error

    def __str__(self) -> str:
        if self._several:
            return self.message
        text = f"{self.kind[:1].upper()}{self.kind[1:]}: {self.message}"
        return f"{text}\n  Try: {self.hint}" if self.hint else text


class ModelWarning(UserWarning):
    """The warning for something that did not stop the work, but that the user should know."""


def warn(message: object) -> None:
    """Give a `ModelWarning`, at the line of the user's own code that led to it."""
    modules = (
        frame.f_globals.get("__name__", "")
        for frame, _ in traceback.walk_stack(inspect.currentframe())
    )
    ours = [name.startswith(("macroblocks.", "functools", "contextlib")) for name in modules]
    warnings.warn(str(message), ModelWarning, stacklevel=[*ours, False].index(False) + 1)


MOST_PROBLEMS_SHOWN = 20


def together(problems: Sequence[ModelError], heading: str = "") -> ModelError:
    """One error that reports all of `problems`."""
    problems = [single for problem in problems for single in problem.problems]
    if len(problems) == 1 and not heading:
        return problems[0]
    lines = [heading or f"{len(problems)} mistakes:"]
    lines += [f"- {problem}" for problem in problems[:MOST_PROBLEMS_SHOWN]]
    if len(problems) > MOST_PROBLEMS_SHOWN:
        lines.append(f"- and {len(problems) - MOST_PROBLEMS_SHOWN} more, in `.problems`")
    kinds = unique(problem.kind for problem in problems)
    error = ModelError(
        "\n".join(lines),
        kind=kinds[0] if len(kinds) == 1 else Kind.SEVERAL,
        hint=problems[0].hint,
        **names_among(problems),
        values={k: v for problem in reversed(problems) for k, v in problem.values.items()},
    )
    error._several = tuple(problems)  # noqa: SLF001
    return error


def names_among(problems: Sequence[ModelError]) -> dict[str, Any]:
    """The blocks, equations, variables and parameters of `problems`, for an error about them."""
    fields = ("blocks", "equations", "variables", "parameters")
    return {field: [name for each in problems for name in getattr(each, field)] for field in fields}


def raise_all(problems: Sequence[ModelError]) -> None:
    """Report all the mistakes of a stage at once, if there are any."""
    if problems:
        raise together(problems)


def unknown(what: str, name: object, known: Iterable[str], where: str = "the model") -> ModelError:
    """The error for a `what` (variable, parameter, block, ...) that `where` does not have."""
    known = list(known)
    names = [str(name)]
    return ModelError(
        f"{where} has no {what} `{name}`.",
        kind=Kind(f"unknown {what}"),
        hint=suggestion(name, known),
        blocks=names if what == "block" else (),
        equations=names if what == "equation" else (),
        parameters=names if what == "parameter" else (),
        variables=names if what in ("variable", "innovation", "name") else (),
        values={"near": near_matches(name, known)},
    )


def past_limit(what: str, limit: int, hint: str) -> ModelError:
    return ModelError(
        f"{what}; the limit is {limit:,}.",
        kind=Kind.PAST_A_LIMIT,
        hint=hint,
        values={"limit": limit},
    )
