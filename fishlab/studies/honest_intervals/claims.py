"""The aims that were set for the recipe before it was tested."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from fishlab.studies.honest_intervals import results
from fishlab.studies.honest_intervals.procedures import RECIPE
from fishlab.studies.study import Claim

if TYPE_CHECKING:
    from fishlab.studies.replication import Replication

LOWEST, HIGHEST, WORST = 87, 93, 83  # per cent


def claims(run: "Replication") -> Iterator[Claim]:
    """The same three aims, on the paper's biology and on others."""
    yield from aims(run.experiments["fresh"], "On new recruitment histories")
    yield from aims(run.experiments["biology"], "With other values of M and steepness")


def aims(rows: pd.DataFrame, where: str) -> Iterator[Claim]:
    """Whether the recipe's 90% intervals were honest, and were not merely wide."""
    table, each = results.summary(rows), results.by_quantity(rows).loc[RECIPE]
    ours, others = table.loc[RECIPE], table.drop(RECIPE)
    yield Claim(
        f"{where}, mean coverage is between {LOWEST}% and {HIGHEST}%.",
        f"{ours.coverage:.1f}% (standard error {ours.mc_se:.1f}) in {ours.trials:.0f} trials, "
        f"of which {ours.failed:.0f} failed",
        bool(LOWEST <= ours.coverage <= HIGHEST),
    )
    yield Claim(
        f"{where}, no reference point is covered less than {WORST}% of the time.",
        f"The lowest is {each.idxmin()}, at {each.min():.1f}%",
        bool(each.min() >= WORST),
    )
    scores = ["mean_score", "median_score"]
    yield Claim(
        f"{where}, the interval score beats those of the paper's three methods.",
        "Mean score, median score and failed trials: "
        + "; ".join(
            f"{m} {a:.3g}, {b:.3g}, {n}" for m, a, b, n in table[[*scores, "failed"]].itertuples()
        ),
        bool((others[scores] > ours[scores]).all(axis=None)),
    )
