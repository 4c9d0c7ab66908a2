"""Charts of a coverage experiment. In each, an accurate method follows the dashed grey line."""

from typing import TYPE_CHECKING, Any

import altair as alt
import numpy as np
import pandas as pd

from fishlab.charts.series import colours, line_styles
from fishlab.charts.theme import GREY

if TYPE_CHECKING:
    from fishlab.uncertainty import Coverage

_PERCENT = alt.Scale(domain=[0, 100])


def level_chart(coverage: "Coverage", *, title: str = "Coverage at every level") -> Any:
    """Actual against stated coverage. The first grouping is the colour, and the rest are panels."""
    table = coverage.table([*(np.arange(1, 20) / 20), 0.99])
    axes = ("Stated confidence (%)", "Intervals that hold the truth (%)")
    description = "Actual coverage against stated confidence. Below the diagonal is too confident."
    chart = _against_diagonal(table, coverage.by, ("level", "coverage"), axes)
    return chart.properties(title=title, description=description)


def cumulative_chart(coverage: "Coverage", *, title: str = "Truth below each stated limit") -> Any:
    """How often the truth lay below each stated limit. The first grouping is the colour."""
    axes = ("Stated probability (%)", "Trials with truth below (%)")
    description = "The share of trials with the truth below each limit, against its probability."
    chart = _against_diagonal(coverage.cumulative(), coverage.by, ("probability", "share"), axes)
    return chart.properties(title=title, description=description)


def decile_chart(
    coverage: "Coverage",
    *,
    title: str = "Where the truth fell",
    columns: int = 3,
    top: float | None = None,
) -> Any:
    """How often the truth fell in each stated decile, by group. ``top`` fixes the axis (%)."""
    table = coverage.deciles()
    data = pd.DataFrame({"decile": table["decile"], "share": (100 * table["share"]).round(1)})
    scale = alt.Undefined if top is None else alt.Scale(domain=[0, top], clamp=True)
    labels = _labels(table, coverage.by)
    methods = _labels(table, [name for name in coverage.by if name == "method"])
    order = list(dict.fromkeys(methods))
    data["method"] = methods
    bars = alt.Chart().mark_bar()
    bars = bars.encode(
        x=alt.X("decile:O", title="Decile of the stated distribution").axis(labelAngle=0),
        y=alt.Y("share:Q", title="Trials (%)", scale=scale),
        color=alt.Color("method:N", legend=None).scale(domain=order, range=colours(order)),
        tooltip=["decile:O", "share:Q"],
    )
    even = alt.Chart().mark_rule(strokeDash=[4, 4], color=GREY).encode(y=alt.datum(10))
    chart = _panels([bars, even], data, labels, columns)
    description = "Bars of the share of trials with the truth in each decile. Even bars are ideal."
    return chart.properties(title=title, description=description)


def _against_diagonal(
    table: pd.DataFrame, by: list[str], fields: tuple[str, str], axes: tuple[str, str]
) -> Any:
    data = (100 * table[list(fields)]).round(1).set_axis(["stated", "actual"], axis="columns")
    data["series"] = _labels(table, by[:1])
    order = data["series"].unique().tolist()
    x = alt.X("stated:Q", title=axes[0], scale=_PERCENT)
    lines = alt.Chart().mark_line()
    lines = lines.encode(
        x=x,
        y=alt.Y("actual:Q", title=axes[1], scale=_PERCENT),
        tooltip=["series:N", "stated:Q", "actual:Q"],
        **line_styles("series", order, legend=len(order) > 1),
    )
    diagonal = alt.Chart().mark_line(strokeDash=[4, 4], color=GREY, strokeWidth=1)
    diagonal = diagonal.encode(x=x, y=alt.Y("stated:Q", title=axes[1]))
    return _panels([diagonal, lines], data, _labels(table, by[1:]), 3)


def _labels(table: pd.DataFrame, by: list[str]) -> list[str]:
    """Each row's group, leaving out what all rows share."""
    varying = [name for name in by if table[name].nunique(dropna=False) > 1]
    return [", ".join(map(str, row)) for row in table[varying].to_numpy()]


def _panels(layers: list[Any], data: pd.DataFrame, labels: list[str], columns: int) -> Any:
    order = list(dict.fromkeys(labels))
    if len(order) == 1:
        return alt.layer(*layers, data=data)
    chart = alt.layer(*layers, data=data.assign(panel=labels))
    chart = chart.properties(width=180 if columns > 2 else 260, height=150)
    return chart.facet(alt.Facet("panel:N", title=None, sort=order), columns=columns)
