"""Every cell of the report's MLR and RMS tables, beside ours.

A published cell is a statistic of one realisation. Ours is its mean over many, and its spread
among them is the paper's standard error. Three habits of the report's own tables are copied, the
first two partly inferred: numbers at age are rounded to whole millions, mean F covers ages 7-11,
and COLSIS and the time-series methods have a single window on sets 1-4.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fishlab.studies.ices1988 import calibration, printed
from fishlab.studies.ices1988.entries import stopped_early
from fishlab.studies.ices1988.summaries import bias_and_precision, errors, in_millions
from fishlab.studies.ices1988.windows import AGES
from fishlab.studies.replication import Replication
from fishlab.studies.scorecard import Score, monte_carlo, not_comparable

ONE_WINDOW = ("COLSIS", "TSER1", "TSER2")


def mean_f_ages() -> pd.Series:
    """Which five ages the report's mean F covers, judged from its own tables.

    Returns:
        For each run of five ages, the median gap between a method's printed MLR of mean F and
        the MLR that its printed F at those ages imply, where F is not equally biased at all ages.
    """
    table = printed.by_method()["MLR"]
    at_age = table[[f"F{age}" for age in AGES]].set_axis(AGES, axis=1).dropna()
    at_age = at_age[at_age.max(axis=1) - at_age.min(axis=1) > 20]
    gaps = {}
    for first in AGES[:-4]:
        implied = 100 * np.log(np.exp(at_age.loc[:, first : first + 4] / 100).mean(axis=1))
        gaps[f"{first}-{first + 4}"] = (implied - table["FBAR"]).abs().median()
    return pd.Series(gaps).rename_axis("ages")


def as_printed(run: Replication) -> pd.DataFrame:
    """`printed.tables`, with ``ours``, its standard error ``our_se``, and ``paper_se``."""
    rows = in_millions(errors(run), run.experiments["truth"])
    rows["FBAR"] = rows.pop("FBAR7_11")
    single = rows["method"].isin(ONE_WINDOW) & (rows["data_set"] <= 4)
    # Which window the report used is not said, so each window stands for one workshop.
    rows["workshop"] = rows["year"].where(single, 0)
    workshops = bias_and_precision(rows, ["data_set", "method", "trial", "workshop"])
    cell = ["data_set", "method"]
    trials = workshops.groupby([*cell, "trial"]).mean().groupby(cell)
    parts = {
        "ours": workshops.groupby(cell).mean(),
        "our_se": trials.sem(),
        "paper_se": workshops.groupby(cell).std(),
    }
    keys = [*cell, "statistic", "quantity"]
    ours = pd.DataFrame(
        {name: part.stack([0, 1], future_stack=True) for name, part in parts.items()}
    )
    return printed.tables().merge(ours.rename_axis(keys).reset_index(), how="left", on=keys)


def scorecard(run: Replication) -> Iterator[Score]:
    """A score for every published cell."""
    for row in as_printed(run).itertuples():
        cell = (
            f"Table {row.table} (set {row.data_set})",
            row.method,
            f"{row.statistic} {row.quantity}",
        )
        note = _note(row.method, row.data_set, row.statistic, row.quantity)
        if row.quantity[0] == "N" and np.isnan(row.paper_se + row.our_se):
            reason = "Our stock seldom has half a million fish of this age, so they round to none."
            yield not_comparable(cell, row.value, row.ours, note=reason)
            continue
        yield monte_carlo(
            cell,
            row.value,
            row.ours,
            our_se=row.our_se,
            paper_se=row.paper_se,
            last_digit=1,
            note=note,
            why=_why(row.method, row.data_set, row.statistic, row.quantity),
        )


def _note(method: str, data_set: int, statistic: str, quantity: str) -> str:
    if (method, statistic) == (calibration.METHOD, "RMS") and quantity in calibration.QUANTITIES:
        return "Calibrated: one unprinted size in this set was fitted to two cells like this."
    if (method, data_set) == (calibration.METHOD, 4):
        return "Not a free test: this set's trend was fitted to LS's RMS, which is mostly bias."
    if method in ONE_WINDOW and data_set <= 4:
        return "One window."
    if stopped_early(method, data_set) or (method == "CAGEAN" and data_set <= 3):
        return "Re-enacts a mishap."
    return ""


def _why(method: str, data_set: int, statistic: str, quantity: str) -> str:
    """The likeliest cause of a difference: the first that applies. None was removed by fitting."""
    age = int(quantity[1:]) if quantity[1:].isdigit() else 0
    causes = [
        (
            stopped_early(method, data_set),
            "A run that never converged depends on where it started and when it stopped, and the "
            "report prints neither.",
        ),
        (
            method in ("SVPA", "CONVEN"),
            "An untuned VPA's error is set by the path of F in the last years, which the report "
            "does not print.",
        ),
        (
            quantity[0] == "N" and age >= 10,
            "Rounding to whole millions makes this cell depend on how many old fish there were, "
            "which the report does not print.",
        ),
        (
            method == "TSER2",
            "The report's single fit had one survey, chosen by trial, and seemingly four of its "
            "ages. Ours has all ten, and so leans on the survey more.",
        ),
        (
            method == "XSA" or (method == "GLM" and data_set != 4),
            "The report calls its program preliminary, and notes errors that trend with age. Ours "
            "recovers exact data at every age.",
        ),
        (
            method == "SURVIV" and data_set >= 5,
            "The report does not print the weights. Ours come from the VPA's numbers. Taking them "
            "from the survey instead (weight_by='survey') gives a bias of the report's sign.",
        ),
        (
            method in ("AEFM", "CCPUE") and data_set >= 5,
            "On noisy data the weights decide the answer, and the report describes this method's "
            "weights in a line, without a formula. Ours are one reading of it.",
        ),
        (
            data_set == 6,
            "The report does not say which fleets shift their selectivity in set 6, how far the "
            "first one does, or how large the trends are. Ours were not fitted.",
        ),
        (
            (data_set, statistic, quantity[0]) == (4, "RMS", "F") and age and method != "GLM",
            "Set 4 is said to have process error and exact catches, and ours has. The report's "
            "errors in F at age look like the reverse: errors in the catch, and little in F.",
        ),
        (
            data_set == 4,
            "The report does not print set 4's trends. Ours have one size for all fleets, fitted "
            "to LS. Most other methods behave as if the surveys' trends were about half that.",
        ),
    ]
    otherwise = (
        "The fleets' selectivities, and how error is shared among fleets and ages, are not "
        "printed. Ours were not fitted to this cell."
    )
    return next((cause for applies, cause in causes if applies), otherwise)
