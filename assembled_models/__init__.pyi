from .horvath.model import rbc, sticky_price
from .mnb_2016.experiments import MNB_EXPERIMENTS
from .mnb_2016.levels import mnb_levels
from .mnb_2016.model import mnb
from .mnb_2016.observables import MNB_LEVELS_OBSERVABLES, MNB_OBSERVABLES, MNB_SIMULATED_DATA
from .mnb_2016.two_period import two_period_consumption, two_period_figure
from .mutschler.growth import rbc_growth
from .mutschler.new_keynesian import an_schorfheide, an_schorfheide_growth
from .published.ascari_sbordone import ascari_sbordone
from .published.bgg import bgg
from .published.cctw import cctw
from .published.gali_monacelli_2016 import gali_monacelli_2016
from .published.glsv import glsv
from .published.imf_qpm import imf_qpm
from .published.ireland import ireland_technology
from .published.smets_wouters import smets_wouters
from .textbook.closed import gali, gali_levels, gali_sticky_wages
from .textbook.heterogeneous import hank, krusell_smith
from .textbook.money import mccandless_money
from .textbook.open import gali_monacelli
from .vilagi_2004.model import vilagi_a, vilagi_b, vilagi_c

__all__ = [
    "MNB_EXPERIMENTS",
    "MNB_LEVELS_OBSERVABLES",
    "MNB_OBSERVABLES",
    "MNB_SIMULATED_DATA",
    "an_schorfheide",
    "an_schorfheide_growth",
    "ascari_sbordone",
    "bgg",
    "cctw",
    "gali",
    "gali_levels",
    "gali_monacelli",
    "gali_monacelli_2016",
    "gali_sticky_wages",
    "glsv",
    "hank",
    "imf_qpm",
    "ireland_technology",
    "krusell_smith",
    "mccandless_money",
    "mnb",
    "mnb_levels",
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
