"""What a bare swap with its solve costs on the MNB model, beside a change of parameter.

python benchmarks/swaps.py
"""

from measuring import at_most, medians, seconds

ROUNDS = 15


def main() -> None:
    from macroblocks import blocks
    from macroblocks.assembled_models import mnb

    model = mnb()
    swaps = {
        "policy": blocks.TaylorRule(),
        "pricing": blocks.RotembergPricing(),
        "wages": blocks.CalvoWages(),
        "investment": blocks.AdjustmentCostInvestment(),
        "foreign": blocks.ForeignVAR(),
    }
    calls = {"a parameter": lambda: model.with_parameters(r_pi=2.5).solve()}
    calls |= {role: lambda role=role: model.swap(role, swaps[role]).solve() for role in swaps}
    timed = {name: lambda call=call: [seconds(call)] for name, call in calls.items()}
    figures = {name: figure for name, (figure,) in medians(timed, ROUNDS).items()}
    print(f"{'change and solve':<18}{'seconds':>8}{'ratio':>7}")
    for name, figure in figures.items():
        verdict = ", ".join(at_most(figure, 0.2)) if name in swaps else ""
        print(f"{name:<18}{figure:8.4f}{figure / figures['a parameter']:7.0f}  {verdict}")


if __name__ == "__main__":
    main()
