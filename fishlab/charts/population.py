"""Charts of cohorts and of curves against fishing mortality."""

import math
from collections.abc import Mapping
from typing import Any

import altair as alt
import pandas as pd

from fishlab.charts.series import line_styles
from fishlab.charts.theme import BLUE, GREY, ORANGE, SKY

Limits = tuple[float, float]


def _x_axis(index: pd.Index) -> alt.X:
    whole = pd.api.types.is_integer_dtype(index)
    return alt.X(
        "x:Q",
        title=str(index.name),
        scale=alt.Scale(domain=[float(index.min()), float(index.max())], nice=False),
        axis=alt.Axis(format="d", tickMinStep=1) if whole else alt.Axis(tickCount=5),
    )


def _long(frame: pd.DataFrame) -> pd.DataFrame:
    """Four significant figures draw the same line, and keep a page of slider frames light."""
    long = (
        frame.rename_axis(index="x", columns=None)
        .reset_index()
        .melt("x", var_name="s", value_name="y")
    )
    return long.dropna().assign(
        x=lambda d: d["x"].round(4), y=lambda d: [float(f"{y:.4g}") for y in d["y"]]
    )


def curves(
    frame: pd.DataFrame | pd.Series,
    *,
    y: str,
    title: str,
    description: str,
    subtitle: str = "",
    limits: Limits | None = None,
    log: bool = False,
    points: bool = False,
    marks: Mapping[str, float] | None = None,
    truth: str | None = None,
) -> alt.LayerChart:
    """A line for each column against the index, whose name is the title of the x axis.

    Args:
        frame: The curves.
        y: The title of the y axis.
        title: The chart's title.
        description: Its text alternative.
        subtitle: A line under the title.
        limits: The ends of the y axis, to hold it still under a slider.
        log: Whether the y axis is logarithmic.
        points: Whether to mark each value.
        marks: Labelled upright lines. Those that are NaN or off the chart are left out.
        truth: The column that is the truth, or another yardstick. It is grey and dashed.
    """
    wide = pd.DataFrame(frame).rename(columns=str)
    scale: dict[str, Any] = {"type": "log" if log else "linear"}
    if limits is not None:
        scale["domain"] = list(limits)
    lines = (
        alt.Chart(_long(wide))
        .mark_line(clip=True, point=points)
        .encode(
            _x_axis(wide.index),
            alt.Y("y:Q", title=y, scale=alt.Scale(**scale), axis=alt.Axis(tickCount=6)),
            **_line_styles(list(wide.columns), truth),
        )
    )
    shown = {k: float(x) for k, x in (marks or {}).items() if wide.index[0] <= x <= wide.index[-1]}
    return alt.LayerChart(layer=[lines, *_uprights(shown, wide.index)]).properties(
        title=alt.Title(title, subtitle=subtitle) if subtitle else title, description=description
    )


def _line_styles(names: list[str], truth: str | None) -> dict[str, Any]:
    """The book's colours and dashes, with a legend that fits a phone."""
    styles = line_styles("s", ["truth" if n == truth else n for n in names], legend=len(names) > 1)
    in_a_row = sum(len(name) + 6 for name in names) <= 45
    for style in styles.values():
        style["scale"]["domain"] = names
        if style["legend"]:
            style["legend"]["columns"] = 0 if in_a_row else 1
    return styles


def _uprights(marks: Mapping[str, float], index: pd.Index) -> list[alt.Chart]:
    """Each label has a height of its own, near the foot, so that close marks stay legible."""
    if not marks:
        return []
    rows = [{"x": round(x, 4), "label": k, "row": i} for i, (k, x) in enumerate(marks.items())]
    base = alt.Chart(alt.InlineData(values=rows)).encode(_x_axis(index))
    height = alt.expr("height - 10 - 15 * datum.row")
    labels = base.mark_text(align="left", dx=4, y=height, fontSize=12).encode(text="label:N")
    return [base.mark_rule(strokeDash=[4, 3]), labels]


def catch_bubbles(catch: pd.DataFrame, born: int, *, title: str) -> alt.LayerChart:
    """Catch at age in thousands (years down, ages across), with one cohort picked out."""
    data = catch.rename_axis(index="year", columns="age").stack().rename("catch").reset_index()
    kinds = [f"born in {born}", "other cohorts"]
    data["millions"] = (data.pop("catch") / 1000).round(3)
    data["cohort"] = [kinds[year != born] for year in (data["year"] - data["age"]).tolist()]
    years = [int(catch.index.min()) - 1, int(catch.index.max()) + 1]
    base = alt.Chart(data).encode(
        alt.X(
            "year:Q",
            title="Year",
            axis=alt.Axis(format="d", grid=False),
            scale=alt.Scale(domain=years, nice=False),
        ),
        alt.Y("age:O", title="Age (years)", sort="descending"),
    )
    diagonal = base.mark_line(color=ORANGE, strokeWidth=1.5).transform_filter(
        f"datum.year - datum.age == {born:d}"
    )
    bubbles = base.mark_circle(opacity=0.8).encode(
        alt.Size(
            "millions:Q",
            scale=alt.Scale(range=[10, 1100]),
            legend=alt.Legend(title="Millions caught", tickCount=3, symbolFillColor=GREY),
        ),
        alt.Color(
            "cohort:N",
            scale=alt.Scale(domain=kinds, range=[ORANGE, BLUE]),
            legend=alt.Legend(title=None, direction="vertical"),
        ),
        tooltip=["year:Q", "age:O", "millions:Q"],
    )
    return alt.LayerChart(layer=[diagonal, bubbles]).properties(
        title=title,
        height=250,
        description=f"Bubbles of catch by year and age. The {born} cohort lies on a diagonal.",
    )


def fates(counts: pd.DataFrame, *, title: str) -> alt.Chart:
    """Stacked counts of fish alive, caught, and dead of other causes, in that order."""
    names = list(counts.columns)
    total = math.ceil(round(counts.sum(axis="columns").max(), 6))
    return (
        alt.Chart(_long(counts))
        .transform_calculate(order=f"indexof({names!r}, datum.s)")
        .mark_area(clip=True)
        .encode(
            _x_axis(counts.index),
            alt.Y("y:Q", title="Fish", scale=alt.Scale(domain=[0, total])),
            alt.Color("s:N", title=None, scale=alt.Scale(domain=names, range=[SKY, ORANGE, GREY])),
            alt.Order("order:Q"),
        )
        .properties(
            title=title,
            description="Through a year, the living dwindle as the caught and other dead pile up.",
        )
    )
