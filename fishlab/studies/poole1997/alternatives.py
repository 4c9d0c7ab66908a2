"""The fully Bayesian and profile-likelihood answers that the paper recommends and does not show.

The likelihood is a ridge too thin for a grid over K and MSYR. Over MSYR and the 1993 stock it is
broad and smooth, so the model is run backwards once on that grid, and every answer is read off.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RegularGridInterpolator
from scipy.special import xlogy
from scipy.stats import chi2

from fishlab.errors import DataError
from fishlab.studies.poole1997.whales import CENSUS_SD, PRIOR_MEAN, PRIOR_SHAPE, carrying_capacity

MSYR = np.r_[0, np.geomspace(0.001, 0.1, 300)]  # the paper's prior puts under 1e-8 above 0.1
STOCK = np.arange(1000.0, 16001.0, 100.0)
CAPACITY = np.arange(7000.0, 39001.0, 10.0)
TAILS = (0.025, 0.5, 0.975)
_FINE = np.r_[0, np.geomspace(0.001, 0.1, 4000)]  # for a profile, whose limits fall between MSYRs


def _prior_deviance(msyr: np.ndarray, mean: float) -> np.ndarray:
    """Minus twice the log of MSYR's gamma density, from its peak."""
    relative = msyr / (mean * (PRIOR_SHAPE - 1) / PRIOR_SHAPE)
    return 2 * (PRIOR_SHAPE - 1) * (relative - 1 - xlogy(1, relative))


class Ridge:
    """K for each MSYR and 1993 stock, under one catch history, and the answers that follow.

    Each answer takes the census, and the mean of MSYR's prior, whose shape stays the paper's.
    """

    def __init__(self, catches: Sequence[float]) -> None:
        blocks = np.array_split(MSYR, 5)  # each small enough for the processor's cache
        self.k = np.concatenate([carrying_capacity(STOCK, b[:, None], catches) for b in blocks])
        self._at = RegularGridInterpolator((MSYR, STOCK), self.k)

    def weights(
        self, census: float, *, flat_in: Literal["K", "stock"] = "K", prior_mean: float = PRIOR_MEAN
    ) -> np.ndarray:
        """The posterior probability of each grid point, shape (MSYR, stock).

        Args:
            census: The estimate of the 1993 stock.
            flat_in: What has a flat prior, independent of MSYR: K, or the 1993 stock. The second
                gives the distribution that the extended Monte Carlo method draws from.
            prior_mean: The mean of MSYR's prior.
        """
        _check(census, prior_mean)
        if flat_in not in ("K", "stock"):
            raise DataError(f"flat_in must be 'K' or 'stock', not {flat_in!r}.")
        prior = np.exp(-_prior_deviance(MSYR, prior_mean) / 2) * np.gradient(MSYR)
        weights = np.outer(prior, np.exp(-(((STOCK - census) / CENSUS_SD) ** 2) / 2))
        if flat_in == "K":
            weights *= np.gradient(self.k, axis=1)
        return weights / weights.sum()

    def cdf(self, weights: np.ndarray) -> np.ndarray:
        """The probability, under the given `weights`, that K is below each value in CAPACITY."""
        # For each stock K falls steadily with MSYR, so interpolation leaves no steps in the sum.
        below = np.cumsum(weights[::-1], axis=0) - weights[::-1] / 2
        columns = zip(self.k[::-1].T, below.T, strict=True)
        return np.sum([np.interp(CAPACITY, k, p) for k, p in columns if p[-1] > 1e-12], axis=0)

    def quantiles(self, weights: np.ndarray, probabilities: ArrayLike = TAILS) -> np.ndarray:
        """Quantiles of K under the given `weights`."""
        return np.interp(np.asarray(probabilities), self.cdf(weights), CAPACITY)

    def profile(self, census: float, *, prior_mean: float | None = None) -> np.ndarray:
        """The 95% profile-likelihood interval for K: lower limit, best value, upper limit.

        Args:
            census: The estimate of the 1993 stock.
            prior_mean: If given, MSYR's gamma density counts as the likelihood of other data.
                If not, every MSYR from 0 to 0.1 fits the census exactly, and no K is best (NaN).
        """
        _check(census, PRIOR_MEAN if prior_mean is None else prior_mean)
        spent = np.zeros_like(_FINE) if prior_mean is None else _prior_deviance(_FINE, prior_mean)
        left = chi2.ppf(0.95, 1) - spent
        # K rises with the stock, so at each MSYR its extremes spend all the deviance that is left.
        msyr, reach = _FINE[left >= 0], CENSUS_SD * np.sqrt(left[left >= 0])
        lower, upper = (
            self._at((msyr, census - reach)).min(),
            self._at((msyr, census + reach)).max(),
        )
        if prior_mean is None:
            return np.array([lower, np.nan, upper])
        mode = prior_mean * (PRIOR_SHAPE - 1) / PRIOR_SHAPE
        return np.array([lower, self._at((mode, census)), upper])

    def answers(self, census: float, *, prior_mean: float = PRIOR_MEAN) -> dict[str, np.ndarray]:
        """Each method's 95% limits for K, with its median or best value between them."""
        return {
            "Bayes, flat in stock": self.quantiles(
                self.weights(census, flat_in="stock", prior_mean=prior_mean)
            ),
            "Bayes, flat in K": self.quantiles(self.weights(census, prior_mean=prior_mean)),
            "profile, with prior": self.profile(census, prior_mean=prior_mean),
            "profile, census only": self.profile(census),
        }


def _check(census: float, prior_mean: float) -> None:
    """Refuse what would put weight beyond the grid."""
    if not 3500 <= census <= 13500:
        raise DataError(f"The census is {census:g} whales. Give one from 3,500 to 13,500.")
    if not 0.005 <= prior_mean <= 0.04:
        raise DataError(f"The prior mean of MSYR is {prior_mean:g}. Give one from 0.005 to 0.04.")


@lru_cache(maxsize=2)
def _ridge(catches: tuple[float, ...]) -> Ridge:
    return Ridge(catches)


def ridge(catches: Sequence[float]) -> Ridge:
    """The `Ridge` of a catch history, made once."""
    return _ridge(tuple(catches))
