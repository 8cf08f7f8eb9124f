"""Draw `vilagi_transition.png`: the figure that `macroblocks replicate vilagi` saves."""

from macroblocks.assembled_models.vilagi_2004.replication import replication

parts = {part.name: part for part in replication().parts}
parts["transition_published"].draw().savefig("vilagi_transition.png")
