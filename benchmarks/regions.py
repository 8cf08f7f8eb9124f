"""A model of any size: regions on a ring, each trading with its two neighbours."""

from macroblocks.framework import Block, Model

EQUATIONS_PER_REGION = 10
_REGION = """
    c = h/(1 + h)*c(-1) + c(+1)/(1 + h) - (1 - h)/(1 + h)*r + d
    r = i - pi(+1)
    y = 0.8*c + 0.2*x
    x = 0.5*(c_west + c_east) + q
    q = 0.9*q(-1) + 0.5*(pi_west + pi_east) - pi
    mc = 2*y - a
    pi = (beta*pi(+1) + 0.4*pi(-1) + kappa*mc)/(1 + 0.4*beta)
    i = rho*i(-1) + (1 - rho)*(phi*pi + 0.1*y) + eps_i
    d = 0.7*d(-1) + eps_d
    a = 0.9*a(-1) + eps_a
"""


def region_blocks(count: int, *, one_way: bool = False) -> list[Block]:
    region = Block.from_text(
        "region",
        _REGION,
        provides="c r y x q mc pi i d a",
        parameters={"h": 0.6, "beta": 0.99, "kappa": 0.05, "rho": 0.7, "phi": 1.8},
        shocks={"eps_i": 0.002, "eps_d": 0.005, "eps_a": 0.01},
        linear=True,
    )
    blocks = []
    for number in range(count):
        sides = {"west": (number - 1) % count, "east": (number + 1) % count}
        if one_way:  # each trades with the one before it, and the first with itself
            sides = dict.fromkeys(sides, max(number - 1, 0))
        links = {
            f"{v}_{side}": f"{v}_{other}" for v in ("c", "pi") for side, other in sides.items()
        }
        copy = region.with_parameters(kappa=0.03 + 0.04 * number / count)
        blocks.append(copy.suffixed(str(number), own=["kappa"]).substitute(**links))
    return blocks


def regions(count: int, *, one_way: bool = False) -> Model:
    return Model(region_blocks(count, one_way=one_way), name="regions")
