"""The paper's 21 verbal results. Where it gives no number, the check states our threshold."""

from collections.abc import Iterator, Mapping

import pandas as pd

from ...framework import Model
from ...framework.replication import Claim
from .model import with_settings
from .tables import changed, printed_cells
from .transition import first_growth

Versions = Mapping[str, Model]
_EXPORT_ELASTICITIES = (1, 10, 20, 30)
_FLEXIBLE_PRICES = {"gamma_T": 0, "gamma_N": 0, "policy_lag": 0}
_NIL = 1e-8


def claims(versions: Versions) -> list[Claim]:
    growth = pd.DataFrame({version: first_growth(model) for version, model in versions.items()}).T
    return [
        *_catching_up_in_a(versions["A"], growth.loc["A"]),
        *_catching_up_with_an_export_sector(growth),
        *_role_of_frictions(versions, growth.loc["B"]),
        *_surprise_in_productivity(versions),
        *_other_causes_of_dual_inflation(versions),
        *_role_of_asymmetry(versions),
    ]


def _figures(table: pd.DataFrame, versions: str, *names: str) -> dict[str, float]:
    return {f"{name} in {v}": table.at[v, name] for name in names for v in versions}


def _catching_up_in_a(model: Model, a: pd.Series) -> Iterator[Claim]:
    yield Claim(
        1,
        "While version A catches up, dual inflation comes with real depreciation.",
        a[["pi_R", "dq", "dq_T"]],
        {"pi_R > 0": a.pi_R > 0, "dq > 0": a.dq > 0},
    )
    yield Claim(
        2,
        "Its exports grow much faster than its real wage.",
        a[["dx", "dw"]],
        {"exports grow at least twice as fast": a.dx > 2 * abs(a.dw)},
    )
    free = first_growth(with_settings(model, **_FLEXIBLE_PRICES, gamma_w=0, adj_T=0, adj_N=0))
    yield Claim(
        3,
        "Without any friction, dual inflation equals the gap in productivity growth, the currency "
        "still depreciates in real terms, and wages grow much as before.",
        free[["pi_R", "dq", "dw"]],
        {
            "pi_R = 1": abs(free.pi_R - 1) < _NIL,
            "dq > 0": free.dq > 0,
            "wage growth changes by less than a third": abs(free.dw / a.dw - 1) < 1 / 3,
        },
    )


def _catching_up_with_an_export_sector(growth: pd.DataFrame) -> Iterator[Claim]:
    a, both = growth.loc["A"], growth.loc[["B", "C"]]
    yield Claim(
        4,
        "Versions B and C catch up with real appreciation.",
        _figures(growth, "BC", "dq"),
        {f"dq < 0 in {v}": both.dq[v] < 0 for v in "BC"},
    )
    yield Claim(
        5,
        "Their external real exchange rate hardly moves.",
        _figures(growth, "BC", "dq_T"),
        {f"|dq_T| < 0.1 in {v}": abs(both.dq_T[v]) < 0.1 for v in "BC"},
    )
    yield Claim(
        6,
        "Their dual inflation is about half the gap in productivity growth, and less than A's.",
        _figures(growth, "ABC", "pi_R"),
        {
            "pi_R is within 0.1 of a half": both.pi_R.between(0.4, 0.6).all(),
            "it is below A's": (both.pi_R < a.pi_R).all(),
        },
    )
    yield Claim(
        7,
        "Output shifts to tradables. In A capital follows it, which eases the effect on costs; in "
        "B and C capital moves the other way.",
        _figures(growth, "ABC", "dy", "dk"),
        {
            "dy < 0": (growth.dy < 0).all(),
            "dk < 0 in A": a.dk < 0,
            "dk > 0 in B and C": (both.dk > 0).all(),
        },
    )


def _role_of_frictions(versions: Versions, b: pd.Series) -> Iterator[Claim]:
    def towards_one(pi_R: float) -> dict[str, bool]:
        return {"pi_R rises": pi_R > b.pi_R, "it ends nearer 1": abs(pi_R - 1) < abs(b.pi_R - 1)}

    cheap = first_growth(versions["B"].with_parameters(adj_T=0.0001, adj_N=0.0001))
    yield Claim(
        8,
        "If capital is nearly free to change, B's dual inflation rises towards 1, and capital no "
        "longer moves against output.",
        {"pi_R": cheap.pi_R, "pi_R before": b.pi_R, "dk": cheap.dk},
        {**towards_one(cheap.pi_R), "dk < 0": cheap.dk < 0},
    )
    quick = first_growth(versions["B"].with_parameters(gamma_T=0.333, gamma_N=0.333))
    yield Claim(
        9,
        "It also rises towards 1 if prices are reset more often.",
        {"pi_R": quick.pi_R, "pi_R before": b.pi_R},
        towards_one(quick.pi_R),
    )
    flexible = {v: with_settings(versions[v], **_FLEXIBLE_PRICES) for v in "BC"}
    dual = {
        f"pi_R in {v}, adj {adj}": first_growth(model.with_parameters(adj_T=adj, adj_N=adj)).pi_R
        for v, model in flexible.items()
        for adj in (0, 3, 30)
    }
    yield Claim(
        10,
        "With flexible prices, dual inflation in B and C does not depend on the adjustment cost.",
        dual,
        {"pi_R is the same throughout": max(dual.values()) - min(dual.values()) < _NIL},
    )
    dq = {
        eta: first_growth(versions["A"].with_parameters(eta_star=eta)).dq
        for eta in _EXPORT_ELASTICITIES
    }
    yield Claim(
        11,
        "No export elasticity of Tables 2 to 4 gives version A a real appreciation.",
        {f"dq at {eta}": value for eta, value in dq.items()},
        {"dq > 0 at each": min(dq.values()) > 0},
    )


def _surprise_in_productivity(versions: Versions) -> Iterator[Claim]:
    impact = pd.DataFrame(
        {v: model.solve().irf("eps_A_T", size=1, periods=1).loc[0] for v, model in versions.items()}
    ).T
    yield Claim(
        12,
        "An unexpected rise in the productivity of tradables is a real depreciation in every "
        "version.",
        _figures(impact, "ABC", "q"),
        {f"q rises in {v}": impact.q[v] > 0 for v in "ABC"},
    )
    b, rising = impact.loc["B"], ["q_T", "invest", "m"]
    yield Claim(
        13,
        "In B it raises the external rate, investment and imports, and the trade balance holds up.",
        b[[*rising, "tb"]],
        {**{f"{name} rises": b[name] > 0 for name in rising}, "tb does not fall": b.tb >= 0},
    )


def _peak(model: Model, shock: str, size: float = 1, **parameters: float) -> float:
    """The dual inflation of largest size, in points a year, after an innovation in percent."""
    dual = model.with_parameters(**parameters).solve().irf(shock, size=size, periods=40)["pi_R"]
    return 4 * dual[dual.abs().idxmax()]


def _peaks(versions: Versions, shock: str, size: float = 1, **parameters: float) -> dict:
    return {v: _peak(model, shock, size, **parameters) for v, model in versions.items()}


def _labelled(peaks: Mapping[str, float]) -> dict[str, float]:
    return {f"pi_R in {v}": peak for v, peak in peaks.items()}


def _sizes(
    label: int, statement: str, peaks: dict, printed: tuple[float, ...], within: float = 0.01
) -> Claim:
    checks = {
        f"{v} is within {within} of {size}": abs(peaks[v] - size) <= within
        for v, size in zip("ABC", printed, strict=True)
    }
    return Claim(label, statement, _labelled(peaks), checks)


def _other_causes_of_dual_inflation(versions: Versions) -> Iterator[Claim]:
    yield _sizes(
        14,
        "A lasting rise of 10% in the markup of non-tradables gives 5 points of dual inflation.",
        _peaks(versions, "eps_tau_N", 10, rho_tau_N=1),
        (5, 5, 5),
        within=0.5,
    )
    yield _sizes(
        15,
        "A lasting shift of demand to non-tradables gives 0.03 points in A and 0.04 in B and C.",
        _peaks(versions, "eps_chi_N", rho_chi_N=1),
        (0.03, 0.04, 0.04),
    )
    exports = _peaks(versions, "eps_xstar")
    yield Claim(
        16,
        "Export demand gives thousandths of a point in A, and nothing in B and C.",
        _labelled(exports),
        {
            "thousandths in A": 0.001 <= abs(exports["A"]) < 0.01,
            "nil in B and C": max(abs(exports["B"]), abs(exports["C"])) < _NIL,
        },
    )
    unlike = {v: model.with_parameters(v=0.75) for v, model in versions.items()}
    wages = {
        v: _peak(model, "eps_tau_w", _one_point_of_wages(model)) for v, model in unlike.items()
    }
    yield Claim(
        17,
        "If non-tradables use fewer imports (v = 0.75), a point of wage inflation gives 0.03 "
        "points in A, and less in B and C.",
        _labelled(wages),
        {
            "A is within 0.01 of 0.03": abs(wages["A"] - 0.03) <= 0.01,
            "less in B and C": max(wages["B"], wages["C"]) < wages["A"],
        },
    )
    yield _sizes(
        18,
        "A demand shock then gives 0.1 points in A, and 0.03 in B and C.",
        _peaks(unlike, "eps_cstar"),
        (0.1, 0.03, 0.03),
    )
    yield _sizes(
        19,
        "A rise in import prices then takes 0.02 points off in each version.",
        _peaks(unlike, "eps_pm"),
        (-0.02, -0.02, -0.02),
    )


def _one_point_of_wages(model: Model) -> float:
    """The wage shock that raises wage inflation by one point a year on impact."""
    return 1 / (4 * model.solve().irf("eps_tau_w", size=1, periods=1).at[0, "pi_w"])


def _role_of_asymmetry(versions: Versions) -> Iterator[Claim]:
    settings = printed_cells().query("table == 5")["settings"].unique()
    peaks = pd.Series({s: _peak(changed(versions["B"], s), "eps_cstar") for s in settings})
    largest, usual = peaks.abs().idxmax(), peaks["v=0.75"]
    yield Claim(
        20,
        "Other differences between the sectors leave these orders of magnitude as they are. We "
        "try the demand shock in B, with each setting of Table 5.",
        {f"largest pi_R, at {largest}": peaks[largest], "pi_R at v=0.75": usual},
        {"it stays below ten times that of claim 18": abs(peaks[largest]) < 10 * abs(usual)},
    )
    a = {eta: _peak(versions["A"], "eps_de", eta_star=eta) for eta in (1, 10, 30)}
    others = _peaks({v: versions[v] for v in "BC"}, "eps_de")
    yield Claim(
        21,
        "If the sectors are alike, a depreciation moves dual inflation only in A, and only if "
        "exports are elastic.",
        {**{f"pi_R in A at {eta}": peak for eta, peak in a.items()}, **_labelled(others)},
        {
            "in A, ten times as much at 30 as at 1": abs(a[30]) > 10 * abs(a[1]),
            "nil in B and C": max(map(abs, others.values())) < _NIL,
        },
    )
