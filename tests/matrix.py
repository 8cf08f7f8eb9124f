"""Every model against every headline block. Run this file to print the table for the docs."""

import warnings
from functools import cache

import numpy as np
from macroblocks import assembled_models, blocks
from macroblocks.framework import ModelError

MODELS = [
    "mnb",
    "vilagi_a",
    "vilagi_b",
    "vilagi_c",
    "an_schorfheide",
    "an_schorfheide_growth",
    "rbc",
    "rbc_growth",
    "sticky_price",
    "gali",
    "gali_sticky_wages",
    "gali_levels",
    "gali_monacelli",
    "glsv",
    "bgg",
    "smets_wouters",
    "imf_qpm",
    "cctw",
    "gali_monacelli_2016",
    "ascari_sbordone",
    "ireland_technology",
    "mccandless_money",
]


SHOWN = ["output", "consumption", "investment", "hours", "real_wage", "inflation", "policy_rate"]


def responses(model):
    model = model.frozen()
    solution = model.solve()
    shocks = [
        q for q in ("technology_shock", "spending_shock", "monetary_shock") if q in model.quantities
    ]
    return {shock: model.by_quantity(solution.irf(shock, size=1)).filter(SHOWN) for shock in shocks}


def assert_alike(one, other, tolerance=1e-7):
    ours, theirs = responses(one), responses(other)
    for shock, paths in theirs.items():
        assert len(paths.columns) > 1
        scale = max(1, paths.abs().max().max())
        np.testing.assert_allclose(ours[shock][paths.columns], paths, atol=tolerance * scale)
    assert theirs


def base(name):
    return getattr(assembled_models, name)(**({"bracket_fix": 1} if "vilagi" in name else {}))


def swapping(block):
    return lambda model: model.swap(block.role, block)


def mixing(added, share=0.05):
    def change(model):
        mixed = blocks.MixedHouseholds(model.role("household"), added, share=share)
        return model.swap("household", mixed)

    return change


CALLS = {
    "Calvo prices": swapping(blocks.CalvoPricing()),
    "Rotemberg prices": swapping(blocks.RotembergPricing()),
    "Flexible prices": swapping(blocks.FlexiblePricing()),
    "Calvo wages": swapping(blocks.CalvoWages()),
    "Flexible wages": swapping(blocks.FlexibleWages()),
    "Investment costs": swapping(blocks.AdjustmentCostInvestment()),
    "Accelerator": swapping(blocks.FinancialAccelerator()),
    "Hand to mouth": mixing(blocks.HandToMouth()),
    "Buffer stock": mixing(blocks.BufferStockHousehold()),
    "Taylor rule": swapping(blocks.TaylorRule()),
    "Foreign VAR": swapping(blocks.ForeignVAR()),
}

UNSOLVED = {
    "no stable solution": "unstable",
    "indeterminacy": "indeterminate",
    "rank failure": "rank failure",
}


@cache
def cell(model, call):
    """`yes`, or the economic reason why not. Any other failure is raised."""
    with warnings.catch_warnings(record=True) as remarks:
        warnings.simplefilter("always")
        try:
            CALLS[call](base(model)).solve()
        except ModelError as error:
            if error.kind in UNSOLVED:
                return UNSOLVED[error.kind]
            if not all("quantity" in problem.values for problem in error.problems):
                raise
            first = min(error.problems, key=lambda problem: problem.values["quantity"])
            words = "one {} for each sector" if first.kind == "ambiguous quantity" else "no {}"
            return words.format(first.values["quantity"].replace("_", " "))
    return "not read" if any("No other block reads" in str(r.message) for r in remarks) else "yes"


def table():
    rows = [["Model", *CALLS], ["---"] * (len(CALLS) + 1)]
    rows += [[f"`{model}`", *(cell(model, call) for call in CALLS)] for model in MODELS]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


if __name__ == "__main__":
    print(table())
