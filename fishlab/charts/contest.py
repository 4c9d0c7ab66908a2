"""Charts for tuning a VPA, and for contests among methods. Errors are 100 ln(estimate / truth)."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import pandas as pd

from fishlab.charts.series import line_styles
from fishlab.charts.theme import BLUE, GREEN, GREY, ORANGE, RED

_YEAR = alt.Axis(format="d", tickMinStep=1, tickCount=5, labelFlush=False)
_ERROR = "100 ln(estimate / truth)"
_DASHED = [4, 4]


def _colours(field: str, names: Sequence[str], colours: Sequence[str]) -> alt.Color:
    return alt.Color(field, title=None, scale=alt.Scale(domain=list(names), range=list(colours)))


def catchability_chart(rows: pd.DataFrame, *, title: str) -> alt.FacetChart:
    """Each fleet's log catchability by year, from columns ``fleet, year, log_q, fitted``."""
    base = alt.Chart(rows.round(3), width=170, height=130).encode(
        alt.X("year:Q", title="Year", axis=_YEAR, scale=alt.Scale(zero=False, nice=False))
    )
    points = base.mark_circle(opacity=0.9).encode(alt.Y("log_q:Q", title="ln q, less its mean"))
    line = base.mark_line(color=ORANGE).encode(alt.Y("fitted:Q"))
    return (
        (points + line)
        .facet(alt.Facet("fleet:N", title=None, sort=list(rows["fleet"].unique())), columns=3)
        .resolve_axis(x="independent")
        .properties(title=title, description="Log catchability by year, with each fleet's fit.")
    )


def error_lines(errors: pd.DataFrame, *, limit: float, title: str) -> alt.LayerChart:
    """The error of each assessment: last years down `errors`, and methods across."""
    rows = errors.round(1).rename_axis("year").reset_index().melt("year", None, "method", "error")
    lines = (
        alt.Chart(rows)
        .mark_line(point=True, clip=True)
        .encode(
            alt.X("year:Q", title="Last year of data", axis=_YEAR, scale=alt.Scale(zero=False)),
            alt.Y("error:Q", title=_ERROR, scale=alt.Scale(domain=[-limit, limit])),
            **line_styles("method", errors.columns),
        )
    )
    zero = alt.Chart(pd.DataFrame({"error": [0]})).mark_rule(strokeDash=_DASHED).encode(y="error:Q")
    return (lines + zero).properties(
        title=title, description="Each method's error against the last year of its data."
    )


def deviation_chart(shares: pd.DataFrame, *, title: str) -> alt.FacetChart:
    """Histograms, from shares with methods down and classes of percentage deviation across."""
    rows = shares.round(3).stack().rename("share").rename_axis(["method", "deviation"])
    labels = "datum.value < -70 ? '< −70' : datum.value > 70 ? '> 70' : datum.value"
    axis = alt.Axis(values=[-80, -40, 0, 40, 80], labelExpr=labels, labelAngle=0)
    return (
        alt.Chart(rows.reset_index(), width=170, height=100)
        .mark_bar()
        .encode(
            alt.X("deviation:O", title="Deviation (%)", axis=axis),
            alt.Y("share:Q", title="Share"),
        )
        .facet(alt.Facet("method:N", title=None, sort=list(shares.index)), columns=3)
        .resolve_axis(x="independent")
        .properties(title=title, description="Histograms of deviation from the truth, by method.")
    )


def agreement_chart(cells: pd.DataFrame, *, title: str) -> alt.FacetChart:
    """Published against ours, from ``data_set, method, quantity, value, ours, kind``."""
    scale = alt.Scale(type="log", domain=[1, 150], nice=False, clamp=True)
    axis = alt.Axis(values=[1, 3, 10, 30, 100])
    kinds = ["agrees", "differs", "calibrated"]
    columns = ["data_set", "method", "quantity", "value", "ours", "kind"]
    base = alt.Chart(cells[columns].round(1), width=170, height=170)
    equal = base.mark_rule(opacity=0.1, strokeDash=_DASHED).encode(
        x=alt.datum(1), y=alt.datum(1), x2=alt.datum(150), y2=alt.datum(150)
    )
    points = base.mark_point(filled=True, size=45, opacity=0.85).encode(
        alt.X("ours:Q", title="Our mean RMS", scale=scale, axis=axis),
        alt.Y("value:Q", title="The report's RMS", scale=scale, axis=axis),
        _colours("kind:N", kinds, [BLUE, RED, GREEN]),
        alt.Shape("kind:N", title=None, scale=alt.Scale(domain=kinds)),
        tooltip=["method:N", "quantity:N", alt.Tooltip("value:Q", title="report"), "ours:Q"],
    )
    header = alt.Header(labelExpr="'Set ' + datum.value")
    return (
        (equal + points)
        .facet(alt.Facet("data_set:O", title=None, header=header), columns=3)
        .resolve_axis(x="independent")
        .properties(title=title, description="Published RMS against ours, a panel a data set.")
    )


def rank_chart(ranks: pd.DataFrame, *, title: str) -> Any:
    """Ranks and their two kinds of interval, from `studies.ices1988.summaries.ranks`."""
    kinds = ["one workshop", "all realisations"]
    base = alt.Chart(ranks.round(2).reset_index(), height=340).encode(
        alt.Y("method:N", title=None, sort=list(ranks.index))
    )
    axis: dict[str, Any] = {
        "title": "Rank (1 is best), with 90% ranges",
        "scale": alt.Scale(domain=[0.5, 18.5], nice=False),
        "axis": alt.Axis(values=[1, 3, 6, 9, 12, 15, 18], format="d"),
    }
    bars = [
        base.transform_calculate(kind=repr(kind))
        .mark_rule(strokeWidth=width, strokeCap="round")
        .encode(alt.X(low, **axis), alt.X2(high), _colours("kind:N", kinds, [ORANGE, BLUE]))
        for kind, low, high, width in [
            (kinds[0], "one_low:Q", "one_high:Q", 2),
            (kinds[1], "low:Q", "high:Q", 6),
        ]
    ]
    dots = base.mark_circle(size=110, opacity=1).encode(
        alt.X("rank:Q", **axis), tooltip=["method:N", "value:Q", "rank:Q", "win:Q"]
    )
    return alt.layer(*bars, dots).properties(
        title=title, description="Each method's rank, with its range in one workshop and in many."
    )


def trajectory_chart(rows: pd.DataFrame, *, limits: pd.Series, title: str) -> alt.ConcatChart:
    """True, final and current estimates, from `studies.ices1988.summaries.trajectories`.

    Args:
        rows: Those of one method on one data set.
        limits: The top of the axis for each quantity.
        title: The chart's title.
    """
    labels = {"SSB": "SSB (thousand t)", "FBAR": "Mean F (per year)", "N3": "Recruits (millions)"}
    kinds = ["truth", "final", "current"]
    rows = rows.rename(columns={"true": kinds[0]})
    panels = []
    for quantity, label in labels.items():
        unit = 1 if quantity == "FBAR" else 1000
        values = rows[rows["quantity"] == quantity].set_index("year")[kinds].astype(float) / unit
        base = (
            alt.Chart(values.round(3 if unit == 1 else 0).reset_index(), width=170, height=170)
            .transform_fold([*kinds], ["kind", "value"])
            .encode(
                alt.X("year:Q", title="Year", axis=_YEAR, scale=alt.Scale(zero=False, nice=False)),
                alt.Y("value:Q", title=label, scale=alt.Scale(domain=[0, limits[quantity] / unit])),
            )
        )
        lines = base.mark_line(clip=True).encode(**line_styles("kind", kinds[:2]))
        dots = base.mark_circle(clip=True, opacity=1, color=RED)
        lines = lines.transform_filter("datum.kind != 'current'")
        dots = dots.transform_filter("datum.kind == 'current'")
        panels.append(lines + dots)
    return alt.concat(*panels, columns=3).properties(
        title=alt.Title(title, subtitle="The dots are the current estimates."),
        description="True SSB, mean F and recruits by year, with their estimates.",
    )


def rms_grid(rms: pd.DataFrame, *, across: str, title: str) -> alt.LayerChart:
    """A shaded table of RMS, with methods down, and tests or data sets `across`."""
    rows = rms.round().stack().dropna().rename("rms").rename_axis(["method", "test"]).reset_index()
    base = alt.Chart(rows, height=20 * len(rms)).encode(
        alt.X("test:O", title=across, axis=alt.Axis(labelAngle=0)),
        alt.Y("method:N", title=None, sort=list(rms.index)),
    )
    shade = alt.Scale(domain=[0, 40], range=["#fff3d6", ORANGE], clamp=True)
    cells = base.mark_rect().encode(alt.Color("rms:Q", scale=shade, legend=None))
    return (cells + base.mark_text(color="#333333", fontSize=11).encode(text="rms:Q")).properties(
        title=title, description="A table of each method's RMS, darker where larger."
    )


def north_sea_chart(rows: pd.DataFrame, *, title: str) -> alt.FacetChart:
    """SSB by method, from ``stock, method, ours, published, hindsight``, in thousand tonnes."""
    kinds = ["ours", "the report's", "hindsight"]
    colour = _colours("kind:N", kinds, [BLUE, ORANGE, GREY])
    shapes = alt.Scale(domain=kinds, range=["circle", "diamond", "M-.2,-1H.2V1H-.2Z"])
    named = rows.round(0).rename(columns={"published": kinds[1]})
    rows = named.melt(["stock", "method"], kinds, "kind", "ssb").dropna()
    base = alt.Chart(rows, width=220, height=300)
    x = alt.X("ssb:Q", title="SSB in 1986 (thousand t)")
    dots = (
        base.transform_filter("datum.kind != 'hindsight'")
        .mark_point(filled=True, size=70, opacity=0.9)
        .encode(x, alt.Y("method:N", title=None, sort=list(named["method"].unique())), colour)
        .encode(alt.Shape("kind:N", title=None, scale=shapes), tooltip=["method:N", "ssb:Q"])
    )
    rule = base.transform_filter("datum.kind == 'hindsight'").mark_rule(strokeDash=_DASHED)
    return (
        (rule.encode(x) + dots)
        .facet(alt.Facet("stock:N", title=None), columns=2)
        .resolve_scale(x="independent")
        .properties(title=title, description="Each method's SSB for 1986, beside hindsight.")
    )
