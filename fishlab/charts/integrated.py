"""Charts for the chapter on survivors and the integrated methods."""

from collections.abc import Mapping

import altair as alt
import pandas as pd

from fishlab.charts.series import line_styles
from fishlab.charts.theme import GREY, ORANGE


def bar_panels(values: pd.DataFrame, *, x: str, title: str) -> alt.FacetChart:
    """A panel for each column, with a bar for each row."""
    rows = values.round(1).rename_axis("method").reset_index().melt("method", var_name="panel")
    return (
        alt.Chart(rows, width=230, height=22 * len(values))
        .mark_bar()
        .encode(
            alt.X("value:Q", title=x),
            alt.Y("method:N", title=None, sort=list(values.index)),
            tooltip=["method", "value"],
        )
        .facet(alt.Facet("panel:N", title=None, sort=list(values.columns)), columns=2)
        .properties(title=title, description=f"Bars of {x.lower()} for each method.")
    )


def cohort_chart(seen: pd.DataFrame, lines: pd.DataFrame, *, title: str) -> alt.LayerChart:
    """One cohort by age: what each index implies as points, and an estimate and the truth."""
    x = alt.X("age:Q", title="Age", axis=alt.Axis(format="d", tickMinStep=1), scale={"zero": False})
    y = alt.Y("value:Q", title="Fish on 1 January (millions)", scale={"type": "log", "nice": False})
    points, curves = (
        (frame / 1000).round(3).rename_axis("age").reset_index().melt("age", var_name="name")
        for frame in (seen, lines)
    )
    dots = alt.Chart(points).mark_circle(size=45, opacity=0.9, color=ORANGE).encode(x, y)
    paths = alt.Chart(curves).mark_line().encode(x, y, **line_styles("name", lines.columns))
    return alt.LayerChart(layer=[paths, dots]).properties(
        title=alt.Title(title, subtitle="Each dot is a survey, divided by its q."),
        description="A cohort's numbers by age, with the surveys around them.",
    )


def band_chart(
    bands: Mapping[str, pd.DataFrame], truth: pd.Series, *, y: str, title: str
) -> alt.FacetChart:
    """A panel for each method, from tables by year of ``estimate``, ``lower`` and ``upper``."""
    rows = pd.concat({k: v.assign(truth=truth) for k, v in bands.items()}, names=["method", "year"])
    base = alt.Chart(width=250, height=190).encode(
        alt.X("year:Q", title="Year", axis={"format": "d", "tickCount": 5}, scale={"nice": False})
    )
    band = base.mark_area(opacity=0.25).encode(alt.Y("lower:Q", title=y), alt.Y2("upper:Q"))
    line = base.mark_line().encode(alt.Y("estimate:Q"))
    true = base.mark_line(color=GREY, strokeDash=[4, 4]).encode(alt.Y("truth:Q"))
    return (
        alt.layer(band, line, true, data=rows.round(3).reset_index())
        .facet(alt.Facet("method:N", title=None), columns=2)
        .properties(
            title=alt.Title(title, subtitle="The dashed line is the truth."),
            description=f"{y} by year for each method, with its interval and the truth.",
        )
    )
