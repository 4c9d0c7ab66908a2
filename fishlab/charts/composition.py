"""Charts of age and length compositions, and of what their samples are worth."""

import altair as alt
import pandas as pd

from fishlab.charts.theme import BLUE, GREY, ORANGE

_DASHED = [4, 4]


def _long(frame: pd.DataFrame, row: str) -> pd.DataFrame:
    cells = frame.rename_axis(index=row, columns="x").stack().rename("y").reset_index()
    return cells.astype({"x": float}).round({"y": 4})


def sample_chart(
    truth: pd.Series, sample: pd.Series, *, x: str, title: str, subtitle: str = "", top: float = 0
) -> alt.LayerChart:
    """A population's proportions as a dashed line, and one sample's as points."""
    frame = pd.DataFrame({"population": truth, "sample": sample}).T
    base = alt.Chart(_long(frame, "what")).encode(
        alt.X("x:Q", title=x),
        alt.Y("y:Q", title="Proportion", scale=alt.Scale(domain=[0, top]) if top else alt.Scale()),
        alt.Color("what:N", title=None, scale=alt.Scale(range=[GREY, BLUE])),
    )
    line = base.transform_filter("datum.what == 'population'").mark_line(
        strokeDash=_DASHED, clip=True
    )
    points = base.transform_filter("datum.what == 'sample'").mark_circle(
        size=45, opacity=1, clip=True
    )
    return (line + points).properties(
        title=alt.Title(title, subtitle=subtitle),
        description=f"{title}. The sample's points scatter about the population's line.",
    )


def hauls_chart(counts: pd.DataFrame, *, x: str, title: str, most: int = 40) -> alt.Chart:
    """The compositions of the largest hauls, one to a row, in order of their mean."""
    hauls = counts.loc[counts.sum(axis=1).nlargest(most).index]
    shares = hauls.div(hauls.sum(axis=1), axis=0)
    shares = shares.iloc[(shares @ shares.columns.to_numpy(float)).argsort()]
    cells = _long(shares.set_axis(range(1, len(shares) + 1)), "haul").query("y > 0")
    return (
        alt.Chart(cells, height=340)
        .mark_circle(color=BLUE, opacity=0.9)
        .encode(
            alt.X("x:Q", title=x),
            alt.Y("haul:Q", title="Haul, from smallest fish to largest"),
            alt.Size("y:Q", title="Share of the haul", scale=alt.Scale(range=[0, 160])),
        )
        .properties(
            title=title,
            description="A row of bubbles for each haul. Each covers only part of the range.",
        )
    )


def agreement_chart(truth: pd.Series, estimates: pd.DataFrame, *, title: str) -> alt.FacetChart:
    """A panel for each method: its estimated sample sizes against the true ones."""
    cells = estimates.assign(truth=truth).melt("truth", var_name="method").round()
    scale = alt.Scale(domain=[float(cells["truth"].min()), float(cells["truth"].max())], nice=True)
    base = alt.Chart(width=230, height=190).encode(
        alt.X("truth:Q", title="True size (fish)", scale=scale)
    )
    y = alt.Y("value:Q", title="Estimated size (fish)", scale=alt.Scale(zero=False))
    equality = base.mark_line(color=GREY, strokeDash=_DASHED).encode(y="truth:Q")
    return (
        alt.layer(base.mark_circle(opacity=0.6).encode(y), equality, data=cells)
        .facet(alt.Facet("method:N", title=None, sort=list(estimates)), columns=2)
        .properties(
            title=title,
            description="Estimates against the truth for each method, with the line of equality.",
        )
    )


def year_panels(
    lines: pd.DataFrame,
    points: pd.DataFrame | None = None,
    *,
    x: str,
    y: str,
    title: str,
    description: str,
) -> alt.FacetChart:
    """A small panel for each year (a row of each table), with a line and perhaps points."""
    parts = {"line": lines, "points": points}
    cells = pd.concat(_long(t, "year").assign(part=k) for k, t in parts.items() if t is not None)
    base = alt.Chart(width=125, height=90).encode(
        alt.X("x:Q", title=x, axis=alt.Axis(tickCount=3, labelSeparation=6)),
        alt.Y("y:Q", title=y),
    )
    line = base.transform_filter("datum.part == 'line'").mark_line(color=BLUE, clip=True)
    dots = base.transform_filter("datum.part == 'points'").mark_circle(
        color=ORANGE, opacity=1, clip=True
    )
    header = alt.Header(labelExpr="'Year ' + datum.value")
    return (
        alt.layer(*([line] if points is None else [line, dots]), data=cells)
        .facet(alt.Facet("year:O", title=None, header=header), columns=4)
        .properties(title=title, description=description)
    )


def residual_map(residuals: pd.DataFrame, *, y: str, title: str, subtitle: str) -> alt.Chart:
    """Standardised residuals by year and class, on a scale that does not move."""
    cells = _long(residuals.round(1), "year").dropna()
    colour = alt.Scale(
        domain=[-5, 0, 5], range=[ORANGE, "#8a8a8a22", BLUE], clamp=True, interpolate="rgb"
    )
    return (
        alt.Chart(cells, height=260)
        .mark_rect()
        .encode(
            alt.X("year:O", title="Year", axis=alt.Axis(labelAngle=0, labelOverlap=True)),
            alt.Y("x:O", title=y, sort="descending"),
            alt.Color("y:Q", title="Standard errors above the model", scale=colour),
        )
        .properties(
            title=alt.Title(title, subtitle=subtitle),
            description="A grid of residuals by year and length: speckled for noise, in smooth "
            "patches for a trend.",
        )
    )
