"""Charts of the replication of Magnusson et al. (2013)."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishlab.charts.catch_at_age import YEAR
from fishlab.charts.theme import BLUE, GREY, ORANGE, RED


def scenario_chart(histories: pd.DataFrame) -> alt.ConcatChart:
    """Their Figure 2, from ``scenario``, ``year`` and one column a panel, named by its axis."""
    titles = histories.columns.drop(["scenario", "year"])
    fields = {title: f"v{i}" for i, title in enumerate(titles)}
    line = alt.Chart(width=260, height=150).mark_line(strokeWidth=1, opacity=0.7)
    panels = [
        line.encode(YEAR, alt.Y(f"{field}:Q", title=title), detail="scenario:N")
        for title, field in fields.items()
    ]
    return alt.concat(
        *panels, columns=2, data=histories.rename(columns=fields).round(3)
    ).properties(
        title="The ten true stocks (the paper's Figure 2)",
        description=f"{', '.join(titles)} against year, with a line for each scenario.",
    )


def comparison_chart(ours: pd.DataFrame, paper: pd.DataFrame, level: int) -> alt.FacetChart:
    """Our coverage beside the paper's: reference points down the tables, and methods across."""
    both = pd.concat({"Ours": ours, "The paper's": paper}, names=["source", "quantity"])
    data = both.rename_axis(columns="method").stack().round(1).rename("coverage").reset_index()
    y = alt.Y("quantity:N", title=None, sort=ours.index.tolist())
    x = alt.X("coverage:Q", title="Intervals that hold the truth (%)").scale(domain=[0, 100])
    sources: Any = {"title": None, "field": "source", "type": "nominal"}
    dots = alt.Chart().mark_point(filled=True, size=70, opacity=0.9)
    dots = dots.encode(
        x,
        y,
        alt.Color(**sources).scale(range=[BLUE, ORANGE]),
        alt.Shape(**sources).scale(range=["circle", "diamond"]),
        tooltip=["source:N", "coverage:Q"],
    )
    stated = alt.Chart().mark_rule(strokeDash=[4, 4], color=GREY).encode(x=alt.datum(level))
    panels = alt.layer(stated, dots, data=data).properties(width=200, height=140)
    facet = alt.Facet("method:N", title=None, sort=ours.columns.tolist())
    chart = panels.facet(facet, columns=2).resolve_axis(x="independent")  # panels stack on a phone
    return chart.properties(
        title=alt.Title(f"Coverage of {level}% intervals", subtitle="The dashed line is the aim"),
        description="Our coverage and the paper's, by reference point, in a panel for each method.",
    )


def correction_chart(
    raw: ArrayLike, corrected: ArrayLike, *, estimate: float, label: str
) -> alt.LayerChart | alt.FacetChart:
    """Their Figure 3, from each bootstrap's quantiles at 5, 25, 50, 75 and 95%."""
    kinds = ["Raw", "Corrected"]
    data = pd.DataFrame(np.array([raw, corrected]), columns=["low", "q1", "median", "q3", "high"])
    base = alt.Chart(data.assign(kind=kinds)).encode(
        alt.Y("kind:N", title=None, sort=kinds),
        alt.Color("kind:N", legend=None).scale(domain=kinds, range=[ORANGE, RED]),
    )
    point = alt.Chart(pd.DataFrame({"low": [estimate]})).mark_rule(strokeDash=[4, 4], color=GREY)
    key = ["Middle 90%, middle 50% and median", "The dashed line is the estimate"]
    return alt.layer(
        base.mark_rule(size=2).encode(alt.X("low:Q", title=label).scale(zero=False), x2="high"),
        base.mark_bar(size=18, opacity=0.5).encode(x="q1:Q", x2="q3"),
        base.mark_tick(size=28, thickness=3, opacity=1).encode(x="median:Q"),
        point.encode(x="low:Q"),
    ).properties(
        height=110,
        title=alt.Title("Bias correction moves the interval", subtitle=key),
        description=f"The middle 50% and 90% of replicates of {label}, raw and corrected.",
    )
