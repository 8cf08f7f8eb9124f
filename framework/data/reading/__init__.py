"""Data as users have them, turned into one kind of frame: floats by consecutive periods.

A file is split into cells (`text`, `workbook`, `xls`), its periods are found (`axis`), the cells
are grouped into series (`layout`) and read (`periods`, `numbers`), and the series are put on one
calendar (`frame`). A table may also be `undated`. MATLAB's files (`matfile`, `mfile`) hold
`variables` instead of cells.
"""

from typing import TYPE_CHECKING

import lazy_loader

if TYPE_CHECKING:
    from .sources import Data, as_data, checked_data, read_data
else:  # a Dynare file needs the readers of MATLAB here, and none of the others
    __getattr__, __dir__, _ = lazy_loader.attach(
        __name__, submod_attrs={"sources": ["Data", "as_data", "checked_data", "read_data"]}
    )

__all__ = ["Data", "as_data", "checked_data", "read_data"]
