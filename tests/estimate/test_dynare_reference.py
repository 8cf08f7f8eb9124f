"""Each option of `estimation` against Dynare 5.3: posterior, filter, smoother and forecast."""

import numpy as np
import pytest
from estimate.dynare_cases import CASES, KEPT_PERIODS, write
from macroblocks.framework import read_mod
from references import reference

pytestmark = pytest.mark.filterwarnings("ignore::macroblocks.framework.ModelWarning")


@pytest.mark.parametrize("name", CASES)
def test_a_file_gives_dynares_answer(tmp_path, name):
    answer = reference("dynare_estimation")[name]
    found = read_mod(write(tmp_path, CASES[name])).estimate()
    assert found.log_posterior == pytest.approx(answer["log_posterior"], abs=1e-6)
    history = found.model.solve().filter()
    assert history.loglik == pytest.approx(found.loglik, abs=1e-9)
    tables = {"forecast": history.forecast(periods=3).mean}
    tables |= {
        n: getattr(history, n).iloc[KEPT_PERIODS] for n in ("smoothed", "filtered", "shocks")
    }
    for label, table in tables.items():
        assert len(answer[label]) == len(table.columns)
        for column, path in answer[label].items():
            np.testing.assert_allclose(table[column], path, atol=1e-6, err_msg=f"{label} {column}")
    for series in ("y", "c"):
        parts = history.decomposition(series).sum(axis=1)
        expected = history.data[series].fillna(history.smoothed[series])
        np.testing.assert_allclose(parts, expected, atol=1e-9)
    np.testing.assert_allclose(history.counterfactual(found.model), history.smoothed, atol=1e-9)
