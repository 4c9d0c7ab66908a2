"""Section 3.3: the bowhead experiments. Each row records which catch history it used."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishlab.running.trials import Trial
from fishlab.studies.poole1997.alternatives import TAILS, ridge
from fishlab.studies.poole1997.published import read_table
from fishlab.studies.poole1997.whales import (
    CENSUS_SD,
    LIKELY_MSYR,
    PRIOR_MEAN,
    PRIOR_RATE,
    PRIOR_SHAPE,
    carrying_capacity,
    trajectory,
)
from fishlab.uncertainty.checks import check_count

LIMITS = ["lower", "middle", "upper"]
MONTE_CARLO = "extended Monte Carlo"
PRIOR_SHIFTS = (0.75, 1.0, 1.25)


def extended_method(
    censuses: ArrayLike,
    catches: Sequence[float],
    *,
    draws: int,
    rng: np.random.Generator,
    census_sd: float = CENSUS_SD,
    prior_shift: float = 1.0,
) -> pd.DataFrame:
    """The extended method, run independently on each census: K's point estimate and quantiles.

    `prior_shift` multiplies every MSYR that the analyst believes in. A draw that gives no K, such
    as a negative census, is left out of its own interval and counted in ``failed``.
    """
    census = np.atleast_1d(np.asarray(censuses, dtype=float))
    shape = check_count("draws", draws, 2), len(census)
    msyr = rng.gamma(PRIOR_SHAPE, prior_shift / PRIOR_RATE, shape)
    k = pd.DataFrame(carrying_capacity(rng.normal(census, census_sd, shape), msyr, catches))
    limits = k.quantile(list(TAILS)).T.set_axis(LIMITS, axis="columns")
    estimate = carrying_capacity(census, prior_shift * LIKELY_MSYR, catches)
    return limits.assign(estimate=estimate, failed=k.isna().sum())


def _design() -> pd.DataFrame:
    """The true K and the census of each row of Table 3."""
    return read_table(3)[["k", "p1993_hat"]].rename(columns={"p1993_hat": "census"})


def _each_trial(trials: Sequence[Trial], rows: pd.DataFrame, source: str) -> pd.DataFrame:
    numbers = pd.DataFrame({"trial": [trial.number for trial in trials]})
    return numbers.merge(rows, how="cross").assign(catches=source)


def _alternatives(catches: Sequence[float], census: float, **prior: float) -> list[dict[str, Any]]:
    answers = ridge(catches).answers(census, **prior)
    return [{"method": name, **dict(zip(LIMITS, k, strict=True))} for name, k in answers.items()]


def run_bowhead(
    trials: Sequence[Trial], *, draws: int, catches: Sequence[float], source: str
) -> pd.DataFrame:
    """Table 3. As in the paper, trials share their censuses and differ only in their draws."""
    design = _design()
    results = [
        extended_method(design["census"], catches, draws=draws, rng=trial.rng("bowhead"))
        for trial in trials
    ]
    return _each_trial(trials, design, source).join(pd.concat(results, ignore_index=True))


def run_truths(trials: Sequence[Trial], *, catches: Sequence[float], source: str) -> pd.DataFrame:
    """Table 2, forwards and backwards, and at the MSYR of 0.039 that may lie behind its set 2."""
    printed = read_table(2)
    rows = pd.concat([printed, printed[printed["set"] == 2].assign(msyr=0.039)], ignore_index=True)
    ours = rows[["set", "msyr"]].assign(
        p1993=trajectory(rows["k"], rows["msyr"], catches)[:, -1],
        k=carrying_capacity(rows["p1993"], rows["msyr"], catches),
    )
    return _each_trial(trials, ours, source)


def run_alternatives(
    trials: Sequence[Trial], *, catches: Sequence[float], source: str
) -> pd.DataFrame:
    """Bayes and profile likelihood on Table 3's censuses, with MSYR's prior shifted or not."""
    rows = [
        {"k": k, "census": census, "prior_shift": shift, **answer}
        for k, census in _design().to_numpy()
        for shift in PRIOR_SHIFTS
        for answer in _alternatives(catches, census, prior_mean=shift * PRIOR_MEAN)
    ]
    return _each_trial(trials, pd.DataFrame(rows), source)


def run_new_censuses(
    trials: Sequence[Trial], *, draws: int, catches: Sequence[float], source: str
) -> pd.DataFrame:
    """Coverage in its usual sense: each trial takes a new census of each of Table 2's stocks."""
    truths, rows = read_table(2), []
    for trial in trials:
        rng = trial.rng("new censuses")
        censuses = rng.normal(truths["p1993"], CENSUS_SD)
        drawn = extended_method(censuses, catches, draws=draws, rng=rng).drop(columns="estimate")
        for k, census, limits in zip(truths["k"], censuses, drawn.to_dict("records"), strict=True):
            about = {"trial": trial.number, "k": k, "census": census, "failed": 0}
            answers = [{"method": MONTE_CARLO, **limits}, *_alternatives(catches, census)]
            rows += [about | answer for answer in answers]
    return pd.DataFrame(rows).assign(catches=source)
