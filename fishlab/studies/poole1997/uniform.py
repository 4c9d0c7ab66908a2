"""Section 3.2: intervals for theta from a sample of U(gamma - theta gamma, gamma + theta gamma).

The conditional estimate is the paper's, range / (2 gamma). It is the maximum-likelihood estimate
only where gamma is the sample's midpoint, but it is the one that gives the printed intervals.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishlab.running.trials import Trial
from fishlab.studies.poole1997.published import GAMMA_HAT, THETA_HAT
from fishlab.uncertainty.conditional import Sampler, conditional_bootstrap
from fishlab.uncertainty.result import Uncertainty

THETA, GAMMA, SIZE, PRIOR_TOP = 4.0, 4.0, 100, 8.0
CUSP_PRIORS = (1, 2, 4, 8, 16, 32, 64)


def estimates(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The maximum-likelihood theta and gamma of the samples along the last axis."""
    low, high = x.min(axis=-1), x.max(axis=-1)
    return (high - low) / (high + low), (high + low) / 2


def resample_extremes(x: np.ndarray, n: int, rng: np.random.Generator) -> np.ndarray:
    """The least and greatest values of n parametric bootstrap samples: nothing else is used."""
    high = rng.random(n) ** (1 / len(x))
    low = high * (1 - rng.random(n) ** (1 / (len(x) - 1)))
    return x.min() + np.ptp(x) * np.column_stack([low, high])


def posterior_gamma(x: np.ndarray, theta: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A draw of gamma for each theta, or NaN if no gamma could then have given the sample.

    The density is proportional to gamma^-n wherever the uniform covers both extremes.
    """
    with np.errstate(divide="ignore"):
        by_minimum = x.min() / (1 - theta)
    low = np.maximum(x.max() / (1 + theta), np.where(theta > 1, by_minimum, 0))
    high = np.minimum(PRIOR_TOP, np.where(theta > 1, np.inf, by_minimum))
    # For a positive sample the two limits meet at theta's estimate, to within rounding.
    high = np.where((low > 0) & (low <= high * (1 + 1e-12)), high, np.nan)
    power = 1 - len(x)
    return low * (1 + rng.random(len(theta)) * ((high / low) ** power - 1)) ** (1 / power)


def three_methods(x: np.ndarray, draws: int, rng: np.random.Generator) -> dict[str, Uncertainty]:
    """The extended method with gamma from its prior, and from each of two ad hoc posteriors."""
    theta, gamma = estimates(x)
    priors = {
        "prior": lambda n, rng: rng.uniform(0, PRIOR_TOP, n),
        "plug-in posterior": lambda n, rng: posterior_gamma(x, np.full(n, theta), rng),
        "bootstrapped plug-in": lambda n, rng: posterior_gamma(
            x, estimates(rng.choice(x, (n, len(x))))[0], rng
        ),
    }
    return {name: _bootstrap(x, 1, prior, gamma, draws, rng) for name, prior in priors.items()}


def cusp_method(x: np.ndarray, a: float, draws: int, rng: np.random.Generator) -> Uncertainty:
    """The extended method when the half-width is theta gamma^2, and gamma's prior is U(-a, a)."""
    return _bootstrap(x, 2, lambda n, rng: rng.uniform(-a, a, n), estimates(x)[1], draws, rng)


def _bootstrap(
    x: np.ndarray,
    power: int,
    prior: Sampler,
    likely: ArrayLike,
    draws: int,
    rng: np.random.Generator,
) -> Uncertainty:
    return conditional_bootstrap(
        lambda ends, gamma: {"theta": (ends[:, 1] - ends[:, 0]) / (2 * gamma**power)},
        [x.min(), x.max()],
        prior=prior,
        likely=likely,
        resample=partial(resample_extremes, x),
        draws=draws,
        rng=rng,
    )


def sample_like_the_papers(rng: np.random.Generator) -> np.ndarray:
    """A sample whose two estimates round to the printed ones. They fix only its extremes."""
    theta, gamma = np.array([THETA_HAT, GAMMA_HAT]) + rng.uniform(-0.005, 0.005, 2)
    return gamma + theta * gamma * np.r_[-1, 1, rng.uniform(-1, 1, SIZE - 2)]


def _limits(result: Uncertainty) -> dict[str, float]:
    lower, upper = result.distributions["theta"].quantile(np.array([0.025, 0.975]))
    return {"lower": lower, "upper": upper, "failed": result.failed}


def _uniform_rows(trial: Trial, draws: int) -> Iterator[dict[str, Any]]:
    rng = trial.rng("uniform")
    fresh = GAMMA + THETA * GAMMA * rng.uniform(-1, 1, SIZE)
    for sample, x in {"paper's": sample_like_the_papers(rng), "fresh": fresh}.items():
        theta, gamma = map(float, estimates(x))
        about = {"trial": trial.number, "sample": sample, "theta_hat": theta, "gamma_hat": gamma}
        for method, result in three_methods(x, draws, rng).items():
            yield about | {"method": method} | _limits(result)


def run_uniform(trials: Sequence[Trial], *, draws: int) -> pd.DataFrame:
    """The three 95% intervals, on a sample like the paper's and on a fresh one."""
    return pd.DataFrame([row for trial in trials for row in _uniform_rows(trial, draws)])


def run_cusp(trials: Sequence[Trial], *, draws: int) -> pd.DataFrame:
    """The 95% interval from one sample, as the prior widens.

    The paper gives no design. This keeps theta, gamma and the sample size of its first example.
    """
    rows = []
    for trial in trials:
        rng = trial.rng("cusp")
        x = GAMMA + THETA * GAMMA**2 * rng.uniform(-1, 1, SIZE)
        for a in CUSP_PRIORS:
            rows.append({"trial": trial.number, "a": a} | _limits(cusp_method(x, a, draws, rng)))
    return pd.DataFrame(rows)
