"""Published models, each a short list of library blocks with a calibration."""

from .mnb_2016.experiments import MNB_EXPERIMENTS
from .mnb_2016.model import mnb
from .mnb_2016.observables import MNB_OBSERVABLES, MNB_SIMULATED_DATA
from .mnb_2016.two_period import two_period_consumption, two_period_figure

__all__ = [
    "MNB_EXPERIMENTS",
    "MNB_OBSERVABLES",
    "MNB_SIMULATED_DATA",
    "mnb",
    "two_period_consumption",
    "two_period_figure",
]
