"""The Monte Carlo method of Restrepo et al. (1992), and its bootstrap extension.

Both draw the nuisance parameters from a stated distribution, estimate everything else as if each
draw were known to be right, and report the spread of those estimates. The data never reweight
the draws, so the result is neither a posterior nor a confidence distribution in general. Poole,
Givens & Raftery (1997) show how they can fail, and we follow their description, in which the
1992 method leaves the data alone. Its authors also perturbed their indices: for that, give
`conditional_bootstrap` a ``resample`` that is centred on the observations.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fishlab.errors import DataError
from fishlab.uncertainty.checks import check_count
from fishlab.uncertainty.result import Uncertainty

Estimator = Callable[[np.ndarray, np.ndarray], Mapping[str, Any]]
Sampler = Callable[[int, np.random.Generator], ArrayLike]
Seed = int | np.random.Generator | None


def conditional_monte_carlo(
    estimator: Estimator,
    data: ArrayLike,
    *,
    prior: Sampler,
    likely: ArrayLike,
    draws: int = 1000,
    rng: Seed = None,
) -> Uncertainty:
    """Estimate from the same data again and again, each time with new nuisance parameters.

    Args:
        estimator: ``estimator(data, nuisance)`` gives each quantity's estimates, by name. Its
            arguments and results all have replicates as their first axis. NaN marks a failure.
        data: The observations.
        prior: ``prior(n, rng)`` gives n draws of the nuisance parameters.
        likely: The nuisance parameters at which to make the point estimate.
        draws: How many replicates.
        rng: A seed or a NumPy generator.
    """

    def unchanged(n: int, _: np.random.Generator) -> np.ndarray:
        return np.broadcast_to(data, (n, *np.shape(data)))

    return _simulate(estimator, data, prior, likely, unchanged, draws, rng, "Monte Carlo")


def conditional_bootstrap(
    estimator: Estimator,
    data: ArrayLike,
    *,
    prior: Sampler,
    likely: ArrayLike,
    resample: Sampler,
    draws: int = 1000,
    rng: Seed = None,
) -> Uncertainty:
    """As `conditional_monte_carlo`, with new pseudo-data for each draw of the nuisance parameters.

    This is Punt and Butterworth's extension, as section 3.1 of Poole et al. (1997) sets it out.

    Args:
        estimator: As for `conditional_monte_carlo`.
        data: The observations.
        prior: ``prior(n, rng)`` gives n draws of the nuisance parameters.
        likely: The nuisance parameters at which to make the point estimate.
        resample: ``resample(n, rng)`` gives n sets of pseudo-data, each shaped like ``data``.
            They may be centred on the observations or on a fit to them.
        draws: How many replicates.
        rng: A seed or a NumPy generator.
    """
    return _simulate(estimator, data, prior, likely, resample, draws, rng, "bootstrap")


def _simulate(
    estimator: Estimator,
    data: ArrayLike,
    prior: Sampler,
    likely: ArrayLike,
    resample: Sampler,
    draws: int,
    rng: Seed,
    name: str,
) -> Uncertainty:
    draws, generator = check_count("draws", draws, 2), np.random.default_rng(rng)
    nuisance = _behind("likely", likely, "prior", prior(draws, generator), draws)
    datasets = _behind("data", data, "resample", resample(draws, generator), draws)
    results = estimator(datasets, nuisance)
    if not isinstance(results, Mapping) or not results:
        raise DataError("estimator must return its estimates by name, as in {'K': values}.")
    values = {key: np.asarray(each, dtype=float) for key, each in results.items()}
    for key, each in values.items():
        if each.shape != (draws + 1,):
            raise DataError(
                f"estimator was given {draws + 1} rows and returned {key} with shape "
                f"{each.shape}. It must return one value a row."
            )
    return Uncertainty.from_draws(
        {key: each[0] for key, each in values.items()},
        {key: each[1:] for key, each in values.items()},
        method=f"conditional {name}",
    )


def _behind(name: str, first: ArrayLike, sampler: str, rest: ArrayLike, draws: int) -> np.ndarray:
    """The point estimate's input, then the replicates', so that one call serves both."""
    expected = (draws, *np.shape(first))
    if np.shape(rest) != expected:
        raise DataError(
            f"{sampler}({draws}, rng) returned shape {np.shape(rest)}. It must return {expected}: "
            f"a row a draw, each shaped like {name}."
        )
    return np.concatenate([np.asarray(first)[None], np.asarray(rest)])
