"""What later assignments read once `steady` has run: its levels, and the parameters that it set."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property

from .language.grammar import parse
from .language.source import Place, at
from .language.statements import Statement
from .language.values import BEYOND_SCALARS, Unknown, Value, Workspace, calculate


class AfterSteady:
    """`entries` are those of `steady_state_model`. `initial` are the values of `initval`."""

    def __init__(
        self,
        place: Place,
        entries: Sequence[Statement],
        kinds: Mapping[str, str],
        workspace: Workspace,
        initial: Mapping[str, Value],
    ) -> None:
        self._place, self._entries, self._kinds = place, entries, kinds
        self._workspace = workspace
        self._before = {**initial, **workspace.parameters} if entries else {}
        self.assigned_since: set[str] = set()

    def value(self, name: str) -> Value | None:
        """None if `steady` left `name` as it was, or if it has been set since."""
        now = self._workspace.parameters.get(name)
        is_changed = now is not None and now is not self._before.get(name)
        if is_changed or name in self.assigned_since or name not in self._kinds:
            return None
        if self._entries:
            return self._values[name] if name in self._targets else None
        if self._kinds[name] == "variable":
            return Unknown(name, self._place, "is read after Dynare has searched for its level")
        return None

    @cached_property
    def _targets(self) -> set[str]:
        return {name for entry in self._entries for name in _targets_of(entry)}

    @cached_property
    def _values(self) -> dict[str, Value | None]:
        values: dict[str, Value | None] = {}

        def look_up(name: str) -> Value | None:
            before = self._before.get(name, 0.0 if name in self._kinds else None)
            return values[name] if name in values else self._workspace.or_supplied(name, before)

        for entry in self._entries:
            with at(entry.place):
                written = None if entry.code[0] == "[" else parse(entry.text, "assignment").value
            for name in _targets_of(entry):
                beyond = Unknown(name, entry.place, BEYOND_SCALARS)
                values[name] = calculate(written, look_up, name, entry.place) if written else beyond
        return values


def _targets_of(entry: Statement) -> list[str]:
    return re.findall(r"\w+", entry.code.partition("=")[0])
