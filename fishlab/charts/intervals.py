"""Charts of what uncertainty methods say."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import altair as alt
import numpy as np
import pandas as pd

from fishlab.charts.series import colours, line_styles
from fishlab.charts.theme import BLUE, GREY, RED

if TYPE_CHECKING:
    from fishlab.uncertainty import Uncertainty


def interval_chart(
    results: Mapping[str, "Uncertainty"],
    *,
    level: float = 0.9,
    labels: Mapping[str, str] | None = None,
    truth: Mapping[str, float] | None = None,
    title: str = "",
) -> Any:
    """Each method's interval and median, side by side, in a panel for each quantity.

    Args:
        results: By the name to show.
        level: Of the intervals.
        labels: The quantities to show, each with its axis title. By default all, by name.
        truth: True values, drawn as dashed lines.
        title: In place of the default.
    """
    table = pd.concat({name: r.summary(level) for name, r in results.items()}, names=["method"])
    table = table.reset_index()
    labels = labels or {name: name for name in table["quantity"].unique()}
    panels = [
        _intervals(
            table[table["quantity"] == name], label, ({} if truth is None else truth).get(name)
        )
        for name, label in labels.items()
    ]
    chart = panels[0]
    if len(panels) > 1:
        chart = alt.concat(*(panel.properties(width=180) for panel in panels), columns=2)
    what = f"{100 * level:g}% intervals and medians"
    description = f"{what} of {', '.join(labels.values())}, by {', '.join(results)}."
    return chart.properties(title=title or what, description=description)


def _intervals(table: pd.DataFrame, label: str, truth: float | None) -> Any:
    methods = table["method"].tolist()
    base = alt.Chart(table).encode(
        y=alt.Y("method:N", title=None, sort=methods),
        color=alt.Color("method:N", legend=None).scale(domain=methods, range=colours(methods)),
        tooltip=[alt.Tooltip(f"{name}:Q", format=",.4r") for name in ("lower", "median", "upper")],
    )
    x = alt.X("lower:Q", title=label).scale(zero=False).axis(tickCount=5)
    layers = [
        base.mark_rule(strokeWidth=3).encode(x=x, x2="upper:Q"),
        base.mark_point(filled=True, size=80, opacity=1).encode(x="median:Q"),
    ]
    if truth is not None:
        layers.append(_dashed(truth).encode(x="value:Q"))
    return alt.layer(*layers).properties(height=26 * len(table))


def cdf_chart(
    results: Mapping[str, "Uncertainty"], quantity: str, *, label: str = "", title: str = ""
) -> Any:
    """Each method's stated probability that a quantity lies below any value: its risk curve."""
    p = np.arange(1, 100)
    curves = [
        pd.DataFrame({"method": name, "p": p, "value": r.quantile(p / 100).loc[quantity].array})
        for name, r in results.items()
    ]
    label = label or quantity
    chart = alt.Chart(pd.concat(curves)).mark_line()
    return chart.encode(
        x=alt.X("value:Q", title=label).scale(zero=False),
        y=alt.Y("p:Q", title="Stated probability of less (%)"),
        order="p:Q",
        **line_styles("method", results),
    ).properties(
        title=title or "The probability of a lower value",
        description=f"Cumulative distributions of {label}, by {', '.join(results)}.",
    )


def trial_chart(
    intervals: pd.DataFrame,
    truth: float,
    *,
    label: str,
    title: str = "",
    domain: tuple[float, float] | None = None,
) -> Any:
    """One interval a trial, from the columns ``lower`` and ``upper``, with misses picked out.

    Intervals are cut off at the ends of ``domain``, if that is given.
    """
    data = intervals[["lower", "upper"]].reset_index(drop=True)
    held = (data["lower"] <= truth) & (truth <= data["upper"])
    outcomes = ["Holds the truth", "Misses"]
    data = data.assign(trial=data.index + 1, outcome=np.where(held, *outcomes))
    scale = alt.Undefined if domain is None else alt.Scale(domain=list(domain))
    bars = alt.Chart(data).mark_rule(clip=True)
    bars = bars.encode(
        x=alt.X("trial:Q", title="Trial").axis(format="d", tickMinStep=1, grid=False),
        y=alt.Y("lower:Q", title=label, scale=scale),
        y2="upper:Q",
        color=alt.Color("outcome:N", title=None).scale(domain=outcomes, range=[BLUE, RED]),
        strokeWidth=alt.condition(alt.datum.outcome == "Misses", alt.value(3), alt.value(1.5)),
    )
    count = f"{held.sum()} of {len(data)} intervals hold the truth"
    return alt.layer(bars, _dashed(truth).encode(y="value:Q")).properties(
        title=title or count, description=f"One interval of {label} for each trial: {count}."
    )


def _dashed(value: float) -> Any:
    return alt.Chart(pd.DataFrame({"value": [value]})).mark_rule(strokeDash=[4, 4], color=GREY)
