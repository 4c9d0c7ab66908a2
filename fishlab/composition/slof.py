"""Process error, told apart from systematic lack of fit (SLOF): Candy (2008), equation 11.

A Poisson GLM explains sample size times observed proportion, with the assessment's prediction as
its offset. The minimal model has an effect for each year and each class. The full model adds four
smooth terms: year and its square, times class and its square. What neither explains is noise.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, kl_div

from fishlab.composition.proportions import as_proportions, class_values
from fishlab.errors import DataError

SMOOTH_TERMS = 4
SIGNIFICANCE = 0.05


class Glm(NamedTuple):
    """A batch of fitted GLMs. ``mean`` and ``trend`` are (..., years, classes)."""

    dispersion: np.ndarray
    freedom: int
    mean: np.ndarray
    trend: np.ndarray
    converged: np.ndarray


@dataclass(frozen=True, eq=False)
class LackOfFit:
    """How far compositions stray from an assessment, beyond what their sample sizes allow.

    Attributes:
        minimal: The residual mean deviance of the minimal model. It counts every misfit as noise.
        full: The same with the smooth terms, which take out the systematic part.
        p_value: The chance of so large a ``minimal`` if the true dispersion were 1.
        dispersion: What the sample sizes are divided by: ``full`` if ``minimal`` is significantly
            above 1, or else ``minimal``; and never less than 1.
        sample_size: The sizes so scaled down, by year.
        trend: The sum of the four smooth terms, on the log scale, by year and class. It is zero
            at the mean year and the mean class, from which they are measured.
        residuals: The full model's Pearson residuals, in which to look for any trend that is left.
    """

    minimal: float
    full: float
    p_value: float
    dispersion: float
    sample_size: pd.Series
    trend: pd.DataFrame
    residuals: pd.DataFrame


def lack_of_fit(observed: Any, fitted: Any, sample_size: Any) -> LackOfFit:
    """Fit Candy's (2008) two models of lack of fit, and scale sizes down for process error.

    As in the paper, a class with no fish in any year keeps its degrees of freedom. Sparse classes
    therefore pull the dispersion below 1: pool them first, if there are many.

    Args:
        observed: Proportions, with years down and with ages or middle lengths across.
        fitted: The assessment's proportions, laid out likewise.
        sample_size: Each year's effective sample size from its hauls, or one for all years.
    """
    observed = as_proportions(observed, "observed")
    fitted = as_proportions(fitted, "fitted", like=observed).to_numpy()
    size = _sizes(sample_size, observed.index)
    if min(observed.shape) < 3 or observed.size < 12:
        raise DataError(f"Lack of fit needs 4 years of 3 classes, or 3 of 4, not {observed.shape}.")
    if (impossible := (observed > 0) & (fitted == 0)).any(axis=None):
        year = impossible.any(axis=1).idxmax()
        raise DataError(f"In {year} fish were seen in a class fitted as zero. Pool that class.")
    counts = observed.to_numpy() * size.to_numpy()[:, None]
    axes = class_values(observed.T), class_values(observed)
    minimal, full = (poisson_glm(counts, fitted, *axes, smooth=each) for each in (False, True))
    if not (minimal.converged and full.converged):
        raise DataError("The lack-of-fit model did not converge. Pool the sparse classes.")
    p_value = float(chdtrc(minimal.freedom, minimal.dispersion * minimal.freedom))
    scale = max(float((full if p_value < SIGNIFICANCE else minimal).dispersion), 1.0)
    pearson = (counts - full.mean) / np.sqrt(np.where(full.mean > 0, full.mean, np.nan))
    tables = (pd.DataFrame(x, observed.index, observed.columns) for x in (full.trend, pearson))
    dispersions = float(minimal.dispersion), float(full.dispersion)
    return LackOfFit(*dispersions, p_value, scale, size / scale, *tables)


def _sizes(sample_size: Any, years: pd.Index) -> pd.Series:
    try:
        sizes = pd.Series(sample_size, index=years, dtype=float)
    except (TypeError, ValueError) as error:
        raise DataError(f"sample_size must be one number, or one a year: {error}") from error
    if (bad := ~(np.isfinite(sizes) & (sizes > 0))).any():
        raise DataError(f"The sample size of {bad.idxmax()} must be a positive number.")
    return sizes


def poisson_glm(
    counts: np.ndarray,
    fitted: np.ndarray,
    years: np.ndarray,
    classes: np.ndarray,
    *,
    smooth: bool,
    class_effects: bool = True,
) -> Glm:
    """Equation 11 for a batch of (..., years, classes), by iteratively reweighted least squares."""
    design = _design(years, classes, smooth, class_effects)
    offset = counts.sum(axis=-1, keepdims=True) * fitted
    if class_effects:  # the effect of an empty class is minus infinity
        offset = offset * (counts.sum(axis=-2, keepdims=True) > 0)
    z, offset = (x.reshape(*counts.shape[:-2], -1) for x in (counts, offset))
    beta, mean = np.zeros((*z.shape[:-1], design.shape[1])), offset
    for _ in range(200):
        score = (z - mean) @ design
        information = (design.T * mean[..., None, :]) @ design + 1e-10 * np.eye(design.shape[1])
        step = np.linalg.solve(information, score[..., None])[..., 0]
        if (converged := (step * score).sum(axis=-1) < 1e-9).all():
            break
        # A full step can overshoot wildly, so no mean that matters grows more than e-fold.
        room = 1 - np.log(np.clip(mean, 1e-300, 1))
        growth = (step @ design.T / room).max(axis=-1, keepdims=True)
        beta += step / np.maximum(growth, 1)
        mean = offset * np.exp(np.minimum(beta @ design.T, 600))
    freedom = len(design) - design.shape[1]
    trend = smooth * beta[..., -SMOOTH_TERMS:] @ design[:, -SMOOTH_TERMS:].T
    deviance = 2 * kl_div(z, mean).sum(axis=-1)
    shaped = mean.reshape(counts.shape), trend.reshape(counts.shape)
    return Glm(deviance / freedom, freedom, *shaped, converged)


def _design(
    years: np.ndarray, classes: np.ndarray, smooth: bool, class_effects: bool
) -> np.ndarray:
    row, column = np.indices((len(years), len(classes))).reshape(2, -1)
    y, a = ((x - x.mean()) / x.std() for x in (years[row], classes[column]))
    parts = [np.eye(len(years))[row]]
    if class_effects:
        parts.append(np.eye(len(classes))[column, 1:])
    if smooth:
        parts.append(np.column_stack([y * a, y**2 * a, y * a**2, y**2 * a**2]))
    return np.hstack(parts)
