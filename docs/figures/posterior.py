"""Draw `posterior.png`: the run that `estimation.md` compares with Dynare's."""

from pathlib import Path

from macroblocks.assembled_models import an_schorfheide

DATA = Path(__file__).parents[2] / "tests" / "reference" / "an_schorfheide_data.csv"

posterior = an_schorfheide().estimate(DATA).sample(7500, burn_in=500, scale=0.55)
posterior.plot().savefig("posterior.png")
