"""From the distributions that a method states to the rows that are stored."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishlab.methods.catch_at_age.reference import REFERENCE_POINTS
from fishlab.studies.honest_intervals.stocks import Sets
from fishlab.uncertainty.distributions import Distribution

LIMITS = {"lower": 0.05, "median": 0.5, "upper": 0.95}


def stated(
    sets: Sets, method: str, distributions: Sequence[Sequence[Distribution]], **more: Any
) -> pd.DataFrame:
    """Rows from each data set's six distributions: the 90% limits, and ``cdf(truth)``."""
    with np.errstate(over="ignore"):
        limits = np.array([[d.quantile([*LIMITS.values()]) for d in six] for six in distributions])
    pairs = zip(distributions, sets.truth, strict=True)
    cdf = [[d.cdf(x) for d, x in zip(six, truth, strict=True)] for six, truth in pairs]
    return tidy(sets, method, **dict(zip(LIMITS, limits.T.mT, strict=True)), cdf=cdf, **more)


def tidy(sets: Sets, method: str, *, usable: Any = True, **columns: Any) -> pd.DataFrame:
    """A row for each data set and reference point, from columns of shape (sets, 6) or (sets,).

    Where a method failed, and so is not `usable`, its limits and ``cdf`` are NaN.
    """

    def spread(values: Any) -> np.ndarray:
        values = np.asarray(values)
        return np.broadcast_to(values[:, None] if values.ndim == 1 else values, sets.truth.shape)

    labels: dict[str, Any] = {"trial": [trial.number for trial in sets.trials], "case": sets.cases}
    labels |= {"method": method, "quantity": [REFERENCE_POINTS], "truth": sets.truth}
    rows = pd.DataFrame({name: spread(x).ravel() for name, x in (labels | columns).items()})
    rows.loc[~spread(usable).ravel(), rows.columns.intersection([*LIMITS, "cdf"])] = np.nan
    return rows
