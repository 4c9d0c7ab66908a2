"""The report's conclusions (section 4), each decided on the mean over realisations.

The report gives them in words, so the rules are ours. Those in `tabulated` need only numbers that
it printed, and its own tables pass them all. Mean F is over ages 5-9, as the report intended.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from fishlab.studies.ices1988 import printed
from fishlab.studies.ices1988.entries import GROUPS, MENDED
from fishlab.studies.ices1988.summaries import CONTESTANTS, bias_and_precision, deviations, errors
from fishlab.studies.ices1988.windows import MORTALITIES, NUMBERS
from fishlab.studies.replication import Replication
from fishlab.studies.study import Claim

TUNING, UNTUNED = list(GROUPS["tuning"]), list(GROUPS["untuned"])
RANKED = [*TUNING, "SURVIV", "XSA", "CAGEAN", "GLM"]  # on sets 5 and 6, in Table 4.1
TUNED = [*RANKED, "ADAPT"]  # the methods with indices in Tables 4.2-4.13
HEADLINE = {"SSB": "SSB", "FBAR": "mean F"}  # what the report judged by
BIASED = 5  # half of one class in its two-way tables


def claims(run: Replication) -> Iterator[Claim]:
    """Each conclusion, with its evidence."""
    rows = errors(run)
    means = bias_and_precision(rows).groupby(["data_set", "method"]).mean()
    yield from tabulated(means)
    yield from _not_tabulated(rows, means["RMS"])


def tabulated(means: pd.DataFrame) -> Iterator[Claim]:
    """The conclusions that can be read off a table shaped like `printed.by_method`."""
    mlr, rms = means["MLR"], means["RMS"][list(HEADLINE)]
    yield from _untuned(mlr, rms)
    yield from _trends(mlr.loc[4], rms.loc[4])
    yield _xsa_by_age(mlr)
    yield _beats(
        "LS has a lower RMS than HYBRID when only some fleets have trends (sets 3, 5 and 6).",
        rms,
        ["LS"],
        ["HYBRID"],
        (3, 5, 6),
    )
    yield _beats(
        "Armstrong-Cook does better with logarithms (AC1, AC2) than without, on sets 5 and 6.",
        rms,
        ["AC1", "AC2"],
        ["AC3", "AC4"],
        (5, 6),
    )
    yield Claim(
        "On set 6, SURVIV overestimates F and underestimates SSB.",
        _biases(mlr.loc[6], ["SURVIV"]) + " The report does not print the weights that decide it.",
        _too_many_fish(-mlr.loc[6], ["SURVIV"]),
    )
    yield from _rankings(rms)
    yield from _winners(rms)


def _beats(
    claim: str, rms: pd.DataFrame, better: list[str], worse: list[str], sets: Iterable[int]
) -> Claim:
    """Whether the worst of one group beats the best of another, in SSB and mean F, on each set."""
    pairs = {
        f"set {number}, {label}": (rms.loc[number, name][better], rms.loc[number, name][worse])
        for number in sets
        for name, label in HEADLINE.items()
    }
    evidence = "; ".join(
        f"{case}: {a.idxmax()} {a.max():.1f}, {b.idxmin()} {b.min():.1f}"
        for case, (a, b) in pairs.items()
        if a.notna().any() and b.notna().any()
    )
    return Claim(claim, f"RMS in {evidence}.", all(a.max() < b.min() for a, b in pairs.values()))


def _listed(values: pd.Series, places: int = 1) -> str:
    return ", ".join(f"{name} {value:z.{places}f}" for name, value in values.items())


def _biases(mlr: pd.DataFrame, names: Sequence[str], beyond: int = BIASED) -> str:
    ssb, f = (_listed(mlr.loc[list(names), name]) for name in HEADLINE)
    return f"MLR of SSB: {ssb}. Of mean F: {f}." + f" Biased means beyond {beyond}." * bool(beyond)


def _too_many_fish(mlr: pd.DataFrame, names: list[str], beyond: int = BIASED) -> bool:
    return bool(((mlr.loc[names, "SSB"] > beyond) & (mlr.loc[names, "FBAR"] < -beyond)).all())


def _untuned(mlr: pd.DataFrame, rms: pd.DataFrame) -> Iterator[Claim]:
    typical = "the median method with indices"
    medians = {
        number: pd.concat([each.loc[UNTUNED], each.reindex(TUNED).median().to_frame(typical).T])
        for number, each in ((number, rms.loc[number]) for number in (1, 2, 4))
    }
    yield _beats(
        "Untuned VPA does worse than the methods with indices on sets 1, 2 and 4.",
        pd.concat(medians),
        [typical],
        UNTUNED,
        medians,
    )
    yield Claim(
        "When F is rising (set 4), untuned VPA tends to underestimate it and overestimate SSB.",
        _biases(mlr.loc[4], UNTUNED, beyond=0),
        _too_many_fish(mlr.loc[4], UNTUNED, beyond=0),
    )


def _trends(mlr: pd.DataFrame, rms: pd.DataFrame) -> Iterator[Claim]:
    unbiased = (mlr[list(HEADLINE)].abs() < BIASED).all(axis=1)
    yield Claim(
        "On set 4, LS overestimates SSB and underestimates F, while HYBRID is unbiased.",
        _biases(mlr, ["LS", "HYBRID"])
        + " The trend was calibrated on LS, so only HYBRID's half of this is a test.",
        _too_many_fish(mlr, ["LS"]) and unbiased["HYBRID"],
    )
    yield Claim(
        "SURVIV and GLM share LS's bias on set 4.",
        _biases(mlr, ["SURVIV", "GLM"]),
        _too_many_fish(mlr, ["SURVIV", "GLM"]),
    )
    yield Claim(
        "AEFM and CCPUE do not share that bias on set 4.",
        _biases(mlr, ["AEFM", "CCPUE"]),
        unbiased[["AEFM", "CCPUE"]].all(),
    )
    order = rms.loc[TUNING].mean(axis=1).sort_values()
    yield Claim(
        "HYBRID, AC1 and AC2 are the best tuning methods on set 4.",
        f"RMS, averaged over SSB and mean F: {_listed(order)}.",
        set(order.index[:3]) == {"HYBRID", "AC1", "AC2"},
    )


def _xsa_by_age(mlr: pd.DataFrame) -> Claim:
    """Judged on F, because the report's numbers at old ages are lost to rounding."""
    ours, theirs = (
        (each["F12"] - each["F3"]).xs("XSA", level="method").loc[[1, 2, 4]].add_prefix("set ")
        for each in (mlr, printed.by_method()["MLR"])
    )
    return Claim(
        "As it was run, XSA's bias trends with age on sets 1, 2 and 4.",
        f"MLR of F at age 12 less that at age 3: {_listed(ours)}. The report has "
        f"{_listed(theirs, 0)}. A trend means beyond {BIASED}, in the report's direction.",
        (ours * np.sign(theirs) > BIASED).all(),
    )


def _rankings(rms: pd.DataFrame) -> Iterator[Claim]:
    places = rms.unstack(0).loc[RANKED, (slice(None), [5, 6])].rank(method="min")
    by_ssb = places["SSB"].loc[["XSA", "CAGEAN"]]
    yield Claim(
        "XSA and CAGEAN are among the best at SSB on sets 5 and 6.",
        f"Ranks by RMS among the report's {len(RANKED)} methods, where the top third would do: "
        + "; ".join(f"{name} {a:.0f} and {b:.0f}" for name, (a, b) in by_ssb.iterrows())
        + ".",
        (by_ssb <= len(RANKED) / 3).all(axis=None),
    )
    worst = places.max(axis=1).sort_values()
    yield Claim(
        "LS is the method that most steadily ranks high on sets 5 and 6.",
        f"Worst of four ranks, by the RMS of SSB and of mean F on each set: {_listed(worst, 0)}.",
        worst["LS"] == worst.min(),
    )


def _winners(rms: pd.DataFrame) -> Iterator[Claim]:
    overall = rms.mean(axis=1).unstack(0)
    best = overall.loc[TUNED].idxmin()
    yield Claim(
        "No method with indices is consistently the best.",
        f"Lowest RMS, averaged over SSB and mean F, on sets 1 to 6: {', '.join(best)}.",
        best.nunique() > 1,
    )
    noisy = overall[[5, 6]]
    gain = noisy.loc[["CAGEAN", "ADAPT", "GLM"]].min() / noisy.loc[TUNING].min()
    yield Claim(
        "The integrated methods show no major advantage over tuning on sets 5 and 6.",
        "The best integrated method's RMS over the best tuning method's, averaged over SSB and "
        f"mean F: {_listed(gain.add_prefix('set '), 2)}. Major means below 0.8.",
        (gain > 0.8).all(),
    )


def _not_tabulated(rows: pd.DataFrame, rms: pd.DataFrame) -> Iterator[Claim]:
    """The conclusions that the report drew from its figures, histograms and single fits."""
    ssb = rms.loc[4, "SSB"]
    adapt, tuning = ssb[["ADAPT", "ADAPT with trend"]], ssb[TUNING].median()
    yield Claim(
        "On set 4 a trend in catchability improves ADAPT, but it stays poorer than tuning.",
        f"RMS of SSB: {_listed(adapt)}. The median tuning method has {tuning:.1f}.",
        adapt.iloc[0] > adapt.iloc[1] > tuning,
    )
    yield _beats(
        "A survey improves the time-series method, on sets 1-4.",
        rms,
        ["TSER2"],
        ["TSER1"],
        (1, 2, 3, 4),
    )
    fair = rms[rms.index.isin(CONTESTANTS, level="method")]
    gains = pd.concat(
        [fair["SSB"] / fair[NUMBERS].mean(axis=1), fair["FBAR"] / fair[MORTALITIES].mean(axis=1)]
    ).dropna()
    yield Claim(
        "Aggregates tend to be estimated better than single ages.",
        f"The RMS of SSB or mean F is below the mean RMS of N or F at age in {(gains < 1).sum()} "
        f"of {len(gains)} cases (three quarters would do); the median ratio is "
        f"{gains.median():.2f}.",
        (gains < 1).mean() > 0.75,
    )
    tuned = [MENDED.get(name, name) for name in TUNED]
    clean = rows[(rows["data_set"] <= 4) & rows["method"].isin(tuned)]
    within = deviations(clean, NUMBERS + MORTALITIES).loc[:, -20:20].sum(axis=1)
    least = within.groupby("method").mean().nsmallest(1)
    yield Claim(
        "On sets 1-4, most estimates of N and F at age are within 30% of the truth.",
        f"The least share, in per cent, for a method with indices: {_listed(100 * least)}.",
        least.iloc[0] > 0.5,
    )
