"""What a paper registers in the entry-point group ``macroblocks.replications``.

The entry point names a function that returns a `Replication`. If the function has
an optional argument `model`, then ``replicate --set`` and ``--swap`` give it a variant of the model
that is registered under the same name.
"""

from .analyse.replication import Claim, Claims, Illustration, Table
from .api.replication import Replication, new_figure

__all__ = ["Claim", "Claims", "Illustration", "Replication", "Table", "new_figure"]
