"""Every number that Magnusson et al. (2013) print, beside ours."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fishlab.studies.magnusson2013 import operating, results
from fishlab.studies.magnusson2013.operating import published
from fishlab.studies.scorecard import Cell, Score, deterministic, monte_carlo

if TYPE_CHECKING:
    from fishlab.studies.replication import Replication

PAPER_TRIALS = 1000
WEIGHTS = {
    "sigma": "index standard deviation",
    "n_fishery": "fishery sample size",
    "n_survey": "survey sample size",
}
DERIVED = "The 1985 numbers are unprinted, and were fitted to the dissertation's figure of biomass."
WHY = {
    "ratio": "We differentiate through uMSY. Taking uMSY as a constant gives about the paper's "
    "coverage, so its program may have done that. Ignoring the bounds or using the log scale "
    "does not.",
    "Delta": "Starting the search at the truth changes little. The paper's smaller sample sizes "
    "would widen its intervals, not narrow them. Unprinted details of its fits are the likeliest "
    "cause.",
    "Raw": "Refitting from scratch, with weights estimated again, does not lower our coverage. "
    "The paper's estimates are slightly more biased than ours, and the raw bootstrap counts bias "
    "twice.",
    "Bootstrap": "Refitting from scratch, with weights estimated again, does not lower our "
    "coverage. No cause is known.",
    "MCMC": "Other priors and shorter chains change little. Holding the parameters that ended "
    "on a bound closes most of the gap in the average, but leaves Bcurrent's coverage too high "
    "and takes MSY's too low. The paper's chains may have stayed nearer the best fit.",
    "size": "The median of the yearly estimates is biased upwards even about the true proportions. "
    "Their harmonic mean gives about the paper's figure.",
}


def scorecard(run: "Replication") -> Iterator[Score]:
    """Tables 1 to 3 and S4, Figure 7, and the figures in the text."""
    rows = results.intervals(run)
    yield from _truth()
    yield from _table_2(rows)
    yield from _tables_3_and_s4(rows)
    yield from _sensitivity(run)
    yield from _medians(run)
    yield from _counts(run, rows)


def _truth() -> Iterator[Score]:
    truth = operating.scenarios().reference_points
    truth[["Bcurrent", "MSY", "BMSY", "Surplus"]] /= 1000
    for name, value, digit in [
        ("MSY", 203, 1),
        ("uMSY", 0.154, 0.001),
        ("BMSY", 1270, 1),
        ("ucurrent", 0.023, 0.001),
    ]:
        cell, reason = ("Table 1", name, "all scenarios"), "half the last printed digit"
        yield deterministic(cell, value, truth[name][0], tolerance=digit / 2, reason=reason)
    for name, scenario, value in published("table1").to_numpy():
        yield deterministic(
            ("Table 1", name, f"scenario {scenario}"),
            value,
            truth[name][scenario - 1],
            tolerance=2 if name == "Surplus" else 0.005 * value,
            reason="recruitment is printed to the nearest million, and harvest rates are digitised",
            note=DERIVED,
        )


def _table_2(rows: pd.DataFrame) -> Iterator[Score]:
    hits = results.with_hits(rows).groupby(["method", "quantity", "scenario"]).hit
    ours = hits.agg(["mean", "count"]).T.to_dict("list")
    for method, name, scenario, value in published("table2").to_numpy():
        mean, count = ours.get((method, name, scenario), (np.nan, np.nan))
        pooled = (mean * count + value * 100) / (count + 100)  # 100 of 100 is not certainty
        variance = pooled * (100 - pooled)
        yield monte_carlo(
            ("Table 2", f"{method}, {name}", f"scenario {scenario}"),
            value,
            mean,
            our_se=np.sqrt(variance / (count or np.nan)),
            paper_se=np.sqrt(variance / 100),
            last_digit=1,
            why=_why(method, name),
        )


def _tables_3_and_s4(rows: pd.DataFrame) -> Iterator[Score]:
    for level in (90, 50, 75, 95):
        cells = published("table3_s4").query("level_pct == @level")
        by_method = dict(list(results.with_hits(rows, level / 100).groupby("method")))
        for name, _, method, value in cells.to_numpy():
            some = by_method[method]
            some = some if name == "Average" else some[some.quantity == name]
            cell = (
                ("Table 3", name, method)
                if level == 90
                else ("Table S4", f"{name}, {level}%", method)
            )
            yield _coverage(cell, value, some, _why(method, name))


def _sensitivity(run: "Replication") -> Iterator[Score]:
    rows = results.with_hits(results.sensitivity(run))
    for analysis, value in published("sensitivity").to_numpy():
        cell = ("Figure 7", analysis, "average at 90%")
        yield _coverage(cell, value, rows[rows.method == analysis], _why("Delta", "Average"))


def _coverage(cell: Cell, value: float, rows: pd.DataFrame, why: str) -> Score:
    """A data set's intervals are not independent, and the scenarios are fixed, not sampled."""
    each = rows.groupby(["scenario", "trial"]).hit.mean().dropna()
    sd = np.sqrt(each.groupby("scenario").var().mean())
    failed = rows.trial[rows.hit.isna()].nunique()
    return monte_carlo(
        cell,
        value,
        rows.hit.mean(),
        our_se=sd / np.sqrt(len(each)),
        paper_se=sd / np.sqrt(PAPER_TRIALS),
        last_digit=0.1,
        note=f"{failed} fits did not converge and gave no interval." if failed else "",
        why=why,
    )


def _why(method: str, name: str) -> str:
    if method == "Delta" and name == "Average":
        return f"Much of the gap is Bcurrent/BMSY's. {WHY['ratio']}"
    return WHY["ratio" if (method, name) == ("Delta", results.RATIO) else method]


def _medians(run: "Replication") -> Iterator[Score]:
    rows = run.experiments["delta"]
    for kind, name, value, digit in published("medians").to_numpy():
        if kind == "Median bias":
            values, why = results.relative_error(rows[rows.quantity == name]), WHY["Delta"]
        else:
            values, why = (
                results.one_per_fit(rows)[name],
                WHY["Delta" if name == "sigma" else "size"],
            )
        # The quantiles at 1/2 -+ 1/sqrt(n) lie two standard errors from the median.
        reach = min(len(values) ** -0.5, 0.5)
        se = float(np.ptp(values.quantile([0.5 - reach, 0.5 + reach]))) / 4
        yield monte_carlo(
            ("Text", kind, WEIGHTS.get(name, name)),
            value,
            values.median(),
            our_se=se,
            paper_se=se * np.sqrt(len(values) / PAPER_TRIALS),
            last_digit=digit,
            why=why,
        )


def _counts(run: "Replication", rows: pd.DataFrame) -> Iterator[Score]:
    cells = results.by_scenario(rows).to_numpy()
    low = float((cells < 90).sum())
    yield monte_carlo(
        ("Text", "Cells of Table 2 below 90", "of 240"),
        216,
        low,
        our_se=np.sqrt(low * (1 - low / 240)),
        paper_se=np.sqrt(216 * (1 - 216 / 240)),
        last_digit=1,
        note="The standard error treats the cells as independent.",
        why="It follows from the cells of Table 2 that differ.",
    )
    share = run.experiments["bootstrap"].query("method == 'Raw'").share_below
    undefined = float(share.isin([0, 1]).sum())
    yield monte_carlo(
        ("Text", "Corrections undefined without limits", "of 6000"),
        5,
        undefined * 6000 / len(share),
        our_se=np.sqrt(undefined) * 6000 / len(share),
        paper_se=np.sqrt(5),
        last_digit=1,
        why=WHY["Bootstrap"],
    )
