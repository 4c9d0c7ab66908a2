"""Scores that weigh an interval's width against its misses."""

import numpy as np
from numpy.typing import ArrayLike


def interval_score(
    lower: ArrayLike, upper: ArrayLike, truth: ArrayLike, level: float = 0.9
) -> np.ndarray:
    """The width, plus 2 / (1 - level) times the distance by which the interval misses.

    Lower is better. The score is proper (Gneiting & Raftery 2007): no interval does better on
    average than the one between the true quantiles.
    """
    miss = np.maximum(np.subtract(lower, truth), 0) + np.maximum(np.subtract(truth, upper), 0)
    return np.subtract(upper, lower) + 2 / (1 - level) * miss
