from .horvath.model import rbc, sticky_price
from .mnb_2016.experiments import MNB_EXPERIMENTS
from .mnb_2016.model import mnb
from .mnb_2016.observables import MNB_OBSERVABLES, MNB_SIMULATED_DATA
from .mnb_2016.two_period import two_period_consumption, two_period_figure
from .mutschler.growth import rbc_growth
from .mutschler.new_keynesian import an_schorfheide, an_schorfheide_growth
from .published.bgg import bgg
from .published.glsv import glsv
from .published.imf_qpm import imf_qpm
from .published.smets_wouters import smets_wouters
from .textbook.closed import gali, gali_levels, gali_sticky_wages
from .textbook.open import gali_monacelli
from .vilagi_2004.model import vilagi_a, vilagi_b, vilagi_c

__all__ = [
    "MNB_EXPERIMENTS",
    "MNB_OBSERVABLES",
    "MNB_SIMULATED_DATA",
    "an_schorfheide",
    "an_schorfheide_growth",
    "bgg",
    "gali",
    "gali_levels",
    "gali_monacelli",
    "gali_sticky_wages",
    "glsv",
    "imf_qpm",
    "mnb",
    "rbc",
    "rbc_growth",
    "smets_wouters",
    "sticky_price",
    "two_period_consumption",
    "two_period_figure",
    "vilagi_a",
    "vilagi_b",
    "vilagi_c",
]
