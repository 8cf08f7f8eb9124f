"""Which blocks would fit a model, found by trying each."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from contextlib import suppress

from ..declare.records import Declaration, Plays
from ..solve.calibrated import Calibrated
from ..support import ModelError
from ..support.errors import ModelWarning
from .side_effects import UNREAD
from .swapping import change_blocks


def fitting(model: Calibrated, offers: Mapping[str, Declaration]) -> dict[str, list[str]]:
    """By role, those of `offers` with which the model solves, and which change something."""
    found: dict[str, list[str]] = {}
    for name, block in offers.items():
        for role in (record.role for record in block.own(Plays)):
            with suppress(ModelError), warnings.catch_warnings(record=True) as remarks:
                warnings.simplefilter("always", ModelWarning)
                change_blocks(model, [(role, block)], (), {}).solve(explain=False)
                if not any(str(remark.message).startswith(UNREAD) for remark in remarks):
                    found.setdefault(role, []).append(name)
    return dict(sorted(found.items()))
