"""Effective sample size from the spread of each class's proportion among hauls.

A simple random sample of n fish gives a proportion p a squared CV of (1 - p) / (n p). Both methods
regress the observed squared CVs on that, and both regressions have closed forms (Candy 2008,
methods 3 and 4). Counts are (..., hauls, classes); empty hauls are passed over.
"""

import numpy as np

from fishlab.composition.proportions import pooled

EXTREME = 15  # the paper leaves out classes whose squared CV among hauls is above this


def inverse_sizes(counts: np.ndarray) -> np.ndarray:
    """Each class's own estimate of 1 / n, or NaN if the class is left out."""
    fish = counts.sum(axis=-1, keepdims=True)
    used = fish > 0
    hauls, shares = used.sum(axis=-2), counts / np.maximum(fish, 1)
    p = pooled(counts)
    with np.errstate(divide="ignore", invalid="ignore"):
        deviations = used * (shares - (shares.sum(axis=-2) / hauls)[..., None, :])
        cv2 = (deviations**2).sum(axis=-2) / (hauls - 1) / (hauls * p**2)
        usable = (hauls * cv2 > 1e-20) & (hauls * cv2 <= EXTREME)
        return np.where(usable, cv2 * p / (1 - p), np.nan)


def dunn_hanchet(counts: np.ndarray) -> np.ndarray:
    """Least squares on the log CV (Dunn & Hanchet 2007), which is a geometric mean."""
    return np.exp(-_mean(np.log(inverse_sizes(counts))))


def gamma_glm(counts: np.ndarray) -> np.ndarray:
    """A gamma GLM of the squared CV through the origin, which is an arithmetic mean."""
    return 1 / _mean(inverse_sizes(counts))


def _mean(values: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        return np.nansum(values, axis=-1) / np.isfinite(values).sum(axis=-1)
