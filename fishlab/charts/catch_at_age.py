"""Charts of a statistical catch-at-age fit. For its residuals, see ``fit.residual_bubbles``."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import pandas as pd

from fishlab.charts.theme import BLUE, GREY, SKY
from fishlab.errors import DataError
from fishlab.methods.fit import Fit

YEAR = alt.X("year:Q", title="Year").axis(format="d", tickCount=5).scale(zero=False, nice=False)


def composition_chart(
    fit: Fit, fleet: str = "fishery", *, years: Sequence[int] | None = None
) -> alt.FacetChart:
    """Observed and fitted proportions at age, a panel a year: by default the last six."""
    rows = _details(fit, "compositions")
    if fleet not in set(rows.fleet):
        raise DataError(
            f"No proportions at age for {fleet!r}. Choose from {[*rows.fleet.unique()]}."
        )
    rows = rows[rows.fleet == fleet]
    rows = rows[rows.year.isin(rows.year.unique()[-6:] if years is None else years)]
    if rows.empty:
        raise DataError(f"{fleet} has no proportions at age in those years.")
    base = alt.Chart().encode(alt.X("age:O", title="Age").axis(labelAngle=0))
    share: dict[str, Any] = {"title": "Share of fish", "axis": alt.Axis(format="%", tickCount=4)}
    bars = base.mark_bar(color=GREY, opacity=0.6).encode(alt.Y("observed:Q", **share))
    line = base.mark_line(point=True).encode(alt.Y("fitted:Q", **share))
    data = rows[["year", "age", "observed", "fitted"]].round(4)
    panels = alt.layer(bars, line, data=data).properties(width=180, height=110)
    return panels.facet(alt.Facet("year:O", title=None), columns=3).properties(
        title=alt.Title(f"Proportions at age: {fleet}", subtitle="Bars are data, lines the fit"),
        description=f"Observed and fitted proportions at age of {fleet}, a panel a year.",
    )


def index_chart(fit: Fit) -> alt.FacetChart:
    """Each index's biomass as dots and its fit as a line, relative to the mean observed."""
    rows = _details(fit, "indices")
    mean = rows.groupby("fleet")["observed"].transform("mean")
    data = rows[["fleet", "year"]].join(rows[["observed", "fitted"]].div(mean, axis=0).round(3))
    base, title = alt.Chart().encode(YEAR), "Index (mean = 1)"
    dots = base.mark_circle(color=GREY, opacity=1).encode(alt.Y("observed:Q", title=title))
    line = base.mark_line().encode(alt.Y("fitted:Q", title=title))
    panels = alt.layer(dots, line, data=data).properties(width=260, height=170)
    return panels.facet(alt.Facet("fleet:N", title=None), columns=2).properties(
        title=alt.Title("Indices of biomass", subtitle="Dots are data, lines the fit"),
        description="Observed and fitted values of each index against year.",
    )


def profile_chart(
    grid: pd.DataFrame, labels: Mapping[str, str], *, truth: Mapping[str, float], title: str
) -> alt.LayerChart:
    """A profile over the two parameters of `labels`: a dot a point, larger where it fits better."""
    (x, x_title), (y, y_title) = labels.items()
    edges = [-float("inf"), 1, 3, float("inf")]
    bands = ["under 1", "1 to 3", "over 3"]
    band = pd.cut(grid.misfit - grid.misfit.min(), edges, labels=bands).astype(str)
    legend: dict[str, Any] = {"title": "Rise in the objective"}
    dots = alt.Chart(grid[[x, y, "misfit"]].round(3).assign(band=band)).mark_circle(opacity=0.9)
    dots = dots.encode(
        alt.X(f"{x}:Q", title=x_title).scale(zero=False, nice=False, padding=20),
        alt.Y(f"{y}:Q", title=y_title).scale(zero=False, nice=False, padding=20),
        alt.Size("band:O", **legend).scale(type="ordinal", domain=bands, range=[330, 130, 25]),
        alt.Color("band:O", **legend).scale(domain=bands, range=[BLUE, SKY, GREY]),
        tooltip=[x, y, "misfit"],
    )
    rule = alt.Chart(pd.DataFrame([truth])).mark_rule(strokeDash=[4, 4], color=GREY, size=1.5)
    return (dots + rule.encode(x=f"{x}:Q") + rule.encode(y=f"{y}:Q")).properties(
        title=alt.Title(title, subtitle="The dashed lines cross at the truth"),
        description=f"How well the model fits at each {x_title} and {y_title}.",
    )


def against_truth(estimates: pd.DataFrame, truth: pd.Series, *, label: str, top: float) -> Any:
    """A panel with a line for each column of estimates by year, and the truth dashed."""
    lines = pd.concat([estimates, truth.rename("truth")], axis=1).rename_axis("year")
    data = lines.reset_index().melt("year", var_name="line").astype({"line": str}).round(2)
    kinds = ["Estimate", "Truth"]
    chart = alt.Chart(data).transform_calculate(kind="datum.line == 'truth' ? 'Truth' : 'Estimate'")
    chart = chart.mark_line(clip=True).encode(
        YEAR,
        alt.Y("value:Q", title=label).scale(domain=[0, top]),
        alt.Color("kind:N", title=None).scale(domain=kinds, range=[BLUE, GREY]),
        alt.StrokeDash("kind:N", title=None).scale(domain=kinds, range=[[1, 0], [6, 3]]),
        strokeWidth=alt.condition(alt.datum.line == "truth", alt.value(3.5), alt.value(1.5)),
        detail="line:N",
    )
    return alt.layer(chart).properties(description=f"Estimated and true {label} against year.")


def _details(fit: Fit, name: str) -> Any:
    if "compositions" not in fit.details:
        raise DataError("This chart needs a fit from assess(stock, 'catch_at_age').")
    return fit.details[name]
