"""Exact Shapley values of a game whose payoffs are arrays."""

import math
from collections.abc import Collection, Iterable

import numpy as np

from ..support import Array


def shapley_values(count: int, payoffs: Iterable[tuple[Collection[int], Array]]) -> Array:
    """Each player's marginal payoff, averaged over all orders in which the players could join.

    `payoffs` gives each of the `2**count` coalitions once, in any order, and is not kept in
    memory. The result has a first axis of players, and sums along it to the payoff of all minus
    that of none.
    """
    # The share of orders in which a given player finds a given coalition of `size` before it.
    shares = [1 / (count * math.comb(count - 1, size)) for size in range(count)]
    values = np.zeros(())
    for members, payoff in payoffs:
        size = len(members)
        weights = [shares[size - 1] if p in members else -shares[size] for p in range(count)]
        values = values + np.multiply.outer(weights, payoff)
    return values
