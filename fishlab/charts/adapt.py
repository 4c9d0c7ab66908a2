"""Charts of ADAPT, and of the experiment in which Restrepo et al. (2000) tested it."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from fishlab.charts.series import colours, line_styles
from fishlab.charts.theme import GREY

_WHOLE = alt.Axis(format="d", tickMinStep=1)


def band_chart(
    limits: pd.DataFrame, other: pd.Series, *, names: tuple[str, str], top: float
) -> Any:
    """SSB by year with its ``lower``, ``estimate`` and ``upper``, against another series."""
    data = (limits[["lower", "estimate", "upper"]].assign(other=other) / 1000).round(2)
    base = alt.Chart(data.rename_axis("year").reset_index()).encode(
        x=alt.X("year:Q", title="Year", axis=_WHOLE).scale(zero=False, nice=False)
    )
    y = alt.Y("lower:Q", title="SSB (thousand t)").scale(domain=[0, top / 1000])
    lines = (
        base.transform_fold(["estimate", "other"])
        .transform_calculate(name=f"datum.key == 'estimate' ? {names[0]!r} : {names[1]!r}")
        .mark_line(clip=True)
        .encode(y="value:Q", **line_styles("name", names))
    )
    band = base.mark_area(opacity=0.25, clip=True).encode(y=y, y2="upper:Q")
    return alt.layer(band, lines).properties(
        title="The interval moves with the assumptions",
        description=f"SSB by year: {names[0]} as a line within a band, against {names[1]}.",
    )


def series_chart(panels: Mapping[str, pd.DataFrame], *, title: str) -> Any:
    """A panel for each axis title, with a line for each column of its table of years."""
    charts = [
        alt.Chart(table.round(3).rename_axis("year").reset_index(), width=260, height=170)
        .transform_fold(list(table.columns))
        .mark_line()
        .encode(
            x=alt.X("year:Q", title="Year", axis=_WHOLE).scale(zero=False, nice=False),
            y=alt.Y("value:Q", title=label).axis(tickCount=5),
            **line_styles("key", table.columns),
        )
        for label, table in panels.items()
    ]
    return alt.concat(*charts, columns=2).properties(
        title=title, description=f"By year: {', '.join(panels)}."
    )


def shares_chart(
    shares: pd.DataFrame,
    *,
    target: float | Sequence[float],
    label: str,
    title: str,
    domain: tuple[float, float],
) -> Any:
    """Percentages by procedure, with two standard errors either way, against what they should be.

    Args:
        shares: The columns ``method``, ``quantity``, ``source``, ``share`` and ``trials``. The
            first source is drawn as a circle, and the second as a diamond.
        target: Where an accurate method would lie, in percent: one value or several.
        label: The axis title.
        title: The chart's title.
        domain: The axis limits, in percent.
    """
    share = shares["share"].to_numpy(float)
    reach = 2 * np.sqrt(share * (1 - share) / shares["trials"].to_numpy(float))
    ends = {"share": share, "low": share - reach, "high": share + reach}
    data = shares[["method", "quantity", "source"]].astype(str)
    data = data.assign(**{name: (100 * value).round(1) for name, value in ends.items()})
    methods, quantities, sources = (data[name].unique().tolist() for name in data.columns[:3])
    palette = colours(["Paper", *sources])[1:]  # no other source may take the paper's colour
    base = alt.Chart().encode(
        y=alt.Y("method:N", title=None, sort=methods),
        yOffset=alt.YOffset("source:N", sort=sources),
        color=alt.Color("source:N", title=None).scale(domain=sources, range=palette),
        tooltip=["method:N", "source:N", "share:Q"],
    )
    x = alt.X("low:Q", title=label).scale(domain=list(domain), clamp=True).axis(tickCount=5)
    shape = alt.Shape("source:N", title=None).scale(domain=sources, range=["circle", "diamond"])
    targets = np.atleast_1d(target).tolist()
    dashed = alt.Chart().mark_rule(strokeDash=[4, 4], color=GREY)
    layers = (
        base.mark_rule(strokeWidth=2).encode(x=x, x2="high:Q"),
        base.mark_point(filled=True, size=70, opacity=1).encode(x="share:Q", shape=shape),
        *(dashed.encode(x=alt.datum(each)) for each in targets),
    )
    chart = alt.layer(*layers, data=data).properties(width=165, height=26 * len(methods))
    return chart.facet(alt.Facet("quantity:N", title=None, sort=quantities), columns=3).properties(
        title=title, description=f"{label}, by procedure. An accurate one lies on a dashed line."
    )
