"""Published models, each a short list of library blocks with a calibration."""

from .mnb_2016.experiments import MNB_EXPERIMENTS
from .mnb_2016.model import mnb
from .mnb_2016.two_period import two_period_consumption, two_period_figure

__all__ = [
    "MNB_EXPERIMENTS",
    "mnb",
    "two_period_consumption",
    "two_period_figure",
]
