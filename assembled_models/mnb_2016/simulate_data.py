"""Draws `simulated_data.csv` from the MNB model, in the form in which such series are published.

python -m macroblocks.assembled_models.mnb_2016.simulate_data > simulated_data.csv
"""

import numpy as np
import pandas as pd

from .model import mnb

TITLE = "SIMULATED from the MNB model with made-up trends. These are not statistics."


def simulated_data() -> pd.DataFrame:
    quarters = pd.period_range("2001Q1", "2019Q4", freq="Q", name="quarter")
    path = mnb().frozen().solve().simulate(len(quarters), seed=7, burn_in=200).set_axis(quarters)
    years = np.arange(len(quarters)) / 4
    return pd.DataFrame(
        {
            "gdp": 100 * np.exp(0.025 * years + path["gdp"]),
            "ea_gdp": 100 * np.exp(0.012 * years + path["y_star"]),
            "rate_policy": 6 + 400 * path["i"],
            "eurhuf": 250 * np.exp(0.01 * years + path["de"].cumsum()),
            "hicp": 100 * np.exp(0.03 * years + path["pi_c"].cumsum()),
            "hicp_core": 100 * np.exp(0.03 * years + path["pi_1"].cumsum()),
            "brent_eur": 30 * np.exp(0.02 * years + path["pi_oil"].cumsum()),
        }
    )


if __name__ == "__main__":
    print(TITLE)
    print(simulated_data().to_csv(float_format="%.4f", lineterminator="\n"), end="")
