"""Charts for the replication of Poole, Givens & Raftery (1997)."""

import altair as alt
import pandas as pd

from fishlab.charts.theme import BLUE, GREY, ORANGE

_K = "Whales before whaling, K"


def _bars(base: alt.Chart, limits: tuple[float, float]) -> tuple[alt.Chart, alt.Chart]:
    """A bar from ``lower`` to ``upper``, and a point at ``middle``."""
    scale, axis = alt.Scale(domain=list(limits), nice=False), alt.Axis(tickCount=5, format=",d")
    bars = base.mark_rule(strokeWidth=3, clip=True, color=BLUE).encode(
        alt.X("lower:Q", title=_K, scale=scale, axis=axis), alt.X2("upper:Q")
    )
    return bars, base.mark_point(filled=True, size=70, opacity=1).encode(alt.X("middle:Q"))


def answers_chart(answers: pd.DataFrame, *, title: str) -> alt.LayerChart:
    """A bar for each method (the index), from ``lower`` to ``upper`` with a dot at ``middle``."""
    data = answers.round().rename_axis("method").reset_index()
    base = alt.Chart(data).encode(alt.Y("method:N", title="Method", sort=list(answers.index)))
    return alt.LayerChart(layer=list(_bars(base, (5000, 36000)))).properties(
        title=title,
        height=34 * len(answers),
        description="Each method's 95% interval for K, as a bar with a dot at its central value.",
    )


def table3_chart(paper: pd.DataFrame, ours: pd.DataFrame) -> alt.LayerChart:
    """Two tables of ``lower``, ``middle`` and ``upper``, indexed by true ``k`` and ``census``."""
    data = pd.concat({"the paper's": paper, "ours": ours}, names=["source"]).round().reset_index()
    sets = pd.factorize(data["k"])[0] + 1
    data["row"] = [f"Set {s}: {c:,.0f}" for s, c in zip(sets, data["census"], strict=True)]
    base = alt.Chart(data[["source", "row", "k", "lower", "middle", "upper"]])
    y = alt.Y("row:N", title="True stock, and census", sort=list(data["row"].unique()))
    sources = list(data["source"].unique())
    offset = alt.YOffset("source:N", sort=sources, scale=alt.Scale(paddingOuter=0.8))
    colour = alt.Color("source:N", title=None).scale(domain=sources, range=[ORANGE, BLUE])
    shape = alt.Shape("source:N", title=None).scale(domain=sources, range=["square", "circle"])
    bars, medians = _bars(base.encode(y, offset, colour), (10000, 21000))
    truth = base.mark_point(shape="diamond", filled=True, size=150, color=GREY).encode(
        alt.X("k:Q"), y
    )
    return alt.LayerChart(layer=[bars, medians.encode(shape), truth]).properties(
        title=alt.Title(
            "Nine data sets, one answer",
            subtitle=["95% intervals and medians", "Diamonds are the true K"],
        ),
        height=320,
        description="The paper's nine intervals for K and ours nearly coincide, and barely move "
        "when the true K does.",
    )


def ridge_chart(edges: pd.DataFrame, *, census: float) -> alt.LayerChart:
    """The ``lower`` and ``upper`` K that fit a census, against MSYR (the index)."""
    base = alt.Chart(edges.round().rename_axis("msyr").reset_index().round(4))
    x = alt.X("msyr:Q", title="Productivity, MSYR (per year)", axis=alt.Axis(tickCount=6))
    band = base.mark_area(opacity=0.6, line=True).encode(
        x, alt.Y("lower:Q", title=_K), alt.Y2("upper:Q")
    )
    return alt.LayerChart(layer=[band]).properties(
        title=f"Every pair that fits a census of {census:,.0f}",
        description="A thin band falls from high K at low productivity to low K at high.",
    )
