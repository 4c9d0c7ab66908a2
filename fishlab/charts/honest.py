"""Charts of the search for honest intervals."""

from typing import Any

import altair as alt
import pandas as pd

from fishlab.charts.series import colours
from fishlab.charts.theme import BLUE, GREY, RED

_SHAPES = ["circle", "diamond", "square", "triangle-up"]


def coverage_dots(table: pd.DataFrame, *, title: str, least: float = 40) -> Any:
    """Coverage in per cent, with a line of dots for each row and a symbol for each column."""
    series = table.columns.tolist()
    data = table.rename_axis(index="row", columns="series").stack().round(1).rename("coverage")
    key: Any = {"field": "series", "type": "nominal", "legend": {"title": None, "columns": 2}}
    x = alt.X("coverage:Q", title="Intervals that hold the truth (%)").axis(tickCount=6)
    x = x.scale(domain=[least, 100], zero=False)
    dots = alt.Chart(data.reset_index()).mark_point(filled=True, size=80, opacity=0.85)
    dots = dots.encode(
        x,
        alt.Y("row:N", title=None, sort=table.index.tolist()).axis(grid=True),
        alt.Color(**key).scale(domain=series, range=colours(series)),
        alt.Shape(**key).scale(domain=series, range=_SHAPES[: len(series)]),
        tooltip=["series:N", "coverage:Q"],
    )
    aim = alt.Chart(pd.DataFrame({"coverage": [90]})).mark_rule(strokeDash=[4, 4], color=GREY)
    return alt.layer(aim.encode(x), dots).properties(
        height=28 * len(table),
        title=alt.Title(title, subtitle="The dashed line is the aim"),
        description=f"{title}: the coverage of 90% intervals by {', '.join(series)}.",
    )


def relative_intervals(rows: pd.DataFrame, *, label: str, top: float, title: Any) -> Any:
    """Intervals divided by their own true values, in order of their medians."""
    ratios = rows[["lower", "median", "upper"]].div(rows["truth"], axis=0).astype(float).round(3)
    data = ratios.sort_values("median", ignore_index=True)
    outcomes = ["Holds the truth", "Misses"]
    missed = (data["lower"] > 1) | (data["upper"] < 1)
    data = data.assign(rank=data.index + 1, outcome=[outcomes[each] for each in missed])
    bars = alt.Chart(data).mark_rule(clip=True)
    bars = bars.encode(
        alt.X("rank:Q", title="Data sets, in order of their medians").axis(grid=False, format="d"),
        alt.Y("lower:Q", title=f"{label} over its true value").scale(domain=[0, top]),
        alt.Y2("upper:Q"),
        alt.Color("outcome:N", title=None).scale(domain=outcomes, range=[BLUE, RED]),
        strokeWidth=alt.condition(alt.datum.outcome == "Misses", alt.value(3), alt.value(1.5)),
    )
    truth = alt.Chart(pd.DataFrame({"lower": [1]})).mark_rule(strokeDash=[4, 4], color=GREY)
    return alt.layer(bars, truth.encode(y="lower:Q")).properties(
        title=title,
        description=f"Intervals for {label}: {missed.sum()} of {len(data)} miss the truth.",
    )
