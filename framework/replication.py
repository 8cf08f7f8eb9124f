"""What a paper registers in the entry-point group ``macroblocks.replications``.

The entry point names a function without arguments that returns a `Replication`.
"""

from .analyse.replication import Claim, Claims, Illustration, Table
from .api.replication import Replication, new_figure

__all__ = ["Claim", "Claims", "Illustration", "Replication", "Table", "new_figure"]
