from .horvath.model import rbc, sticky_price
from .mnb_2016.experiments import MNB_EXPERIMENTS
from .mnb_2016.model import mnb
from .mnb_2016.observables import MNB_OBSERVABLES, MNB_SIMULATED_DATA
from .mnb_2016.two_period import two_period_consumption, two_period_figure
from .mutschler.growth import rbc_growth
from .mutschler.new_keynesian import an_schorfheide, an_schorfheide_growth
from .vilagi_2004.model import vilagi_a, vilagi_b, vilagi_c

__all__ = [
    "MNB_EXPERIMENTS",
    "MNB_OBSERVABLES",
    "MNB_SIMULATED_DATA",
    "an_schorfheide",
    "an_schorfheide_growth",
    "mnb",
    "rbc",
    "rbc_growth",
    "sticky_price",
    "two_period_consumption",
    "two_period_figure",
    "vilagi_a",
    "vilagi_b",
    "vilagi_c",
]
