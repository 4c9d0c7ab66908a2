"""Every statistic of Tables 1 and 2."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from fishlab.studies.candy2008 import summaries
from fishlab.studies.replication import Replication
from fishlab.studies.scorecard import Score, monte_carlo, not_comparable

REPLICATES = 100  # the paper's
GROWTH = (
    "The likeliest cause is the unprinted growth curve: it decides how many classes are "
    "nearly empty, and the regressions and the dispersions are sensitive to that."
)
CALIBRATED = (
    "Our growth curve was calibrated on Model 3's dispersions, so this is no independent test."
)
READINGS = (
    "Three gaps in the text (haul sizes, length within an age class, a dispersion of 1) were "
    "settled by comparing with this table, and the growth curve is calibrated."
)
WHY_RMSE = (
    "The paper's value is over four times those of its next two rows, though its SD is no larger, "
    "and this RMSE is close to a multiple of the squared SD. A misprint is likely."
)
WHY_DYNAMICS = (
    "The paper does not say how varying recruitment and M build the age structure. We follow "
    "cohorts. Applying this year's M to a fish's whole life closes much of Model 4's gap, and its "
    "birth year's M much of Model 5's. No reading tried fits both."
)
RANGE = (
    "The paper does not say which hauls this extreme is taken over. Ours is the median extreme of "
    "one year's hauls, which is what the printed spans resemble."
)
WORDS = {
    "q1": "lower quartile",
    "q3": "upper quartile",
    "sd": "SD",
    "rmse": "RMSE",
    "m_min": "smallest",
    "m_max": "largest",
}


def scorecard(run: Replication) -> Iterator[Score]:
    """In the paper's order."""
    yield from _table1(run.experiments["estimators"])
    yield from _table2(run.experiments["lack_of_fit"])
    yield from _haul_sizes(run.settings["lack_of_fit"]["hauls"])


def _in_words(column: str) -> str:
    return WORDS.get(column) or ", ".join(WORDS.get(part, part) for part in column.split("_"))


def _errors(se: float, trials: pd.DataFrame) -> dict[str, Any]:
    return {"our_se": se, "paper_se": se * np.sqrt(trials["trial"].nunique() / REPLICATES)}


def _table1(trials: pd.DataFrame) -> Iterator[Score]:
    ours, se = summaries.table1(trials), summaries.table1(trials, se=True)
    for (method, m, column), published in summaries.published_table1().stack().items():
        if (method, m) in ours.index:
            yield monte_carlo(
                ("Table 1", f"{method}, {m} fish a haul", _in_words(column)),
                published,
                ours.loc[(method, m), column],
                **_errors(se.loc[(method, m), column], trials),
                last_digit=1e-4 if column == "rmse" else 0.01,
                note=READINGS,
                why=WHY_RMSE if (method, m, column) == ("PML", 50, "rmse") else GROWTH,
            )


def _table2(trials: pd.DataFrame) -> Iterator[Score]:
    ours, se = summaries.table2(trials), summaries.table2(trials, se=True)
    failed = trials[~trials["converged"]].groupby(["model", "m"]).size()
    for (model, m, column), published in summaries.published_table2()[ours.columns].stack().items():
        if (model, m) in ours.index:
            lost = f" {failed[model, m]} fits failed." if (model, m) in failed.index else ""
            yield monte_carlo(
                (f"Table 2, Model {model}", f"{m} fish a haul", _in_words(column)),
                published,
                ours.loc[(model, m), column],
                **_errors(se.loc[(model, m), column], trials),
                last_digit=0.01 if published >= 10 else 0.001,
                note=(CALIBRATED if model == 3 else "") + lost,
                why=WHY_DYNAMICS if model > 3 else GROWTH,
            )


def _haul_sizes(hauls: int) -> Iterator[Score]:
    from scipy.stats import poisson

    tail = 0.5 ** (1 / hauls)
    for (model, m), row in summaries.published_table2().iterrows():
        for column, level in (("m_min", 1 - tail), ("m_max", tail)):
            cell = "Table 2, haul sizes", f"Model {model}, {m} fish a haul", _in_words(column)
            yield not_comparable(cell, row[column], poisson.ppf(level, m), note=RANGE)
