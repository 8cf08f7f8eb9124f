import os

# The matrices are small, and test workers share the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# hypothesis also draws the literals of whichever of our modules happen to be imported, so a test's
# examples would depend on the tests that ran before it. It has no setting to turn that off.
if hasattr(providers, "_local_constants"):
    providers._get_local_constants = lambda: providers._local_constants
