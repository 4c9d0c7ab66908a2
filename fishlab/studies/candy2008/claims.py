"""The paper's conclusions, each decided from the trials."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fishlab.studies.candy2008 import summaries
from fishlab.studies.candy2008.experiments import BASE
from fishlab.studies.replication import Replication
from fishlab.studies.study import Claim


def claims(run: Replication) -> Iterator[Claim]:
    """First on estimating the sample size, then on lack of fit."""
    yield from _accuracy(summaries.table1(run.experiments["estimators"]))
    methods = [*summaries.METHODS, "ml"]
    yield from _variants(
        summaries.table1(run.experiments["estimator_variants"], "variant", methods)
    )
    trials = run.experiments["lack_of_fit"]
    medians = trials.groupby(["model", "m"])[["minimal", "full", "no_class_effects"]].median()
    # A run may have left out some models. Their claims then have no evidence, and do not hold.
    every = pd.MultiIndex.from_product(
        [range(1, 6), medians.index.unique("m")], names=["model", "m"]
    )
    yield from _no_error(medians.reindex(every).loc[1])
    yield from _errors(medians.reindex(every))
    yield _by_age(run.experiments["slof_variants"])


def _span(values: pd.Series | pd.DataFrame, form: str = ".2f") -> str:
    return f"{np.min(values.to_numpy()):{form}} to {np.max(values.to_numpy()):{form}}"


def _accuracy(table: pd.DataFrame) -> Iterator[Claim]:
    rmse, sd, mean = (table[name].unstack("method") for name in ("rmse", "sd", "mean"))
    order = ["PML", "glm", "Dunn"]
    yield Claim(
        "Of the methods that use hauls, profile maximum likelihood (PML) is the most accurate, "
        "then the gamma generalised linear model, then Dunn and Hanchet's.",
        "RMSE: " + "; ".join(f"{name} {_span(rmse[name], '.3f')}" for name in order) + ".",
        (rmse[order].diff(axis=1).iloc[:, 1:] > 0).all(axis=None),
    )
    worse = rmse["MI"] / rmse["PML"]
    yield Claim(
        "McAllister and Ianelli's relative mean square error (RMSE) is two orders of magnitude "
        "worse than the best of them.",
        f"It is {_span(worse, '.0f')} times PML's.",
        (worse >= 100).all(),
    )
    yield Claim(
        "PML has a slight positive bias, and a standard deviation of only 5%.",
        f"Mean error {_span(mean['PML'], '.1f')}%; standard deviation {_span(sd['PML'], '.1f')}%.",
        mean["PML"].between(0, 2.5).all() and sd["PML"].between(4.5, 5.5).all(),
    )
    change = 100 * (sd[order].max() / sd[order].min() - 1)
    yield Claim(
        "The number of fish in a haul has very little effect on accuracy.",
        f"Over haul sizes, each method's standard deviation changes by {_span(change, '.0f')}%.",
        (change < 10).all(),
    )


def _variants(table: pd.DataFrame) -> Iterator[Claim]:
    mean, sd = table["mean"].unstack("method"), table["sd"].unstack("method")
    four, three = [*summaries.METHODS.values()], ["PML", "Dunn", "glm"]
    ranks = table["rmse"].unstack("method")[four].rank(axis=1)
    same_rank = ranks.loc["ages"].equals(ranks.loc[BASE])
    pairs = "; ".join(
        f"{m} {mean.loc['ages', m]:.1f} against {mean.loc[BASE, m]:.1f}" for m in four
    )
    yield Claim(
        "The methods' errors for ages are very similar to those for lengths.",
        f"The ranking {'is the same' if same_rank else 'changes'}. Mean percent error: {pairs}. "
        "We take very similar to mean within 3 points.",
        same_rank and ((mean.loc["ages", four] - mean.loc[BASE, four]).abs() < 3).all(),
    )
    shift = (mean.loc[["Model 2", "Model 4"], three] - mean.loc[BASE, three]).abs()
    yield Claim(
        "Process error between years leaves the methods that use hauls unaffected.",
        f"Under Models 2 and 4 their mean errors move by {_span(shift, '.1f')} points.",
        (shift < 1).all(axis=None),
    )
    yield Claim(
        "Fixing the proportions at their pooled values is an adequate approximation.",
        f"The full likelihood has a mean error of {mean.loc[BASE, 'ml']:.1f}% and a standard "
        f"deviation of {sd.loc[BASE, 'ml']:.1f}%; PML, {mean.loc[BASE, 'PML']:.1f}% and "
        f"{sd.loc[BASE, 'PML']:.1f}%.",
        np.hypot(mean, sd).loc[BASE, "PML"] < 1.1 * np.hypot(mean, sd).loc[BASE, "ml"],
    )


def _no_error(medians: pd.DataFrame) -> Iterator[Claim]:
    both = medians[["minimal", "full"]]
    yield Claim(
        "With no process error and no systematic error, both dispersions are close to 0.7.",
        f"Their medians are {_span(both)}. Our growth curve was calibrated on this.",
        ((both - 0.7).abs() < 0.05).all(axis=None),
    )
    yield Claim(
        "The 0.7 comes from over-fitting: without the class effects the dispersion is close to 1.",
        f"Without them the minimal model's is {_span(medians['no_class_effects'])}.",
        ((medians["no_class_effects"] - 1).abs() < 0.1).all(),
    )


def _errors(medians: pd.DataFrame) -> Iterator[Claim]:
    ratio = medians["full"] / medians["minimal"]
    yield Claim(
        "When all the error is random, the full model keeps about 90% of the dispersion.",
        f"It keeps {_span(ratio.loc[2])} in Model 2 and {_span(ratio.loc[4])} in Model 4.",
        ratio.loc[[2, 4]].between(0.8, 1).all(),
    )
    drifting = medians.loc[[3, 5]]
    yield Claim(
        "When all the error is systematic, the full model brings the dispersion close to 1.",
        f"In Models 3 and 5 it goes from {_span(drifting['minimal'])} down to "
        f"{_span(drifting['full'])}. The paper counts 1.53 as close.",
        (drifting["full"].between(0.7, 1.6) & (ratio.loc[[3, 5]] < 0.7)).all(),
    )
    yield Claim(
        "Taking systematic error for noise cuts the sample size to between a half and a third.",
        f"To {_span(ratio.loc[3])} in Model 3 and {_span(ratio.loc[5])} in Model 5.",
        ratio.loc[[3, 5]].between(0.3, 0.55).all(),
    )
    by_size = medians["minimal"].unstack("m")
    growth = by_size.iloc[:, -1] / by_size.iloc[:, 0]
    yield Claim(
        "The dispersion grows with the number of fish in a haul in Models 2-5, but not in Model 1.",
        f"From the smallest hauls to the largest it grows {_span(growth.loc[2:], '.1f')} times, "
        f"and {growth.loc[1]:.2f} times in Model 1. We count more than a tenth as growth.",
        growth.loc[1] <= 1.1 and (growth.loc[2:] > 1.1).all(),
    )


def _by_age(trials: pd.DataFrame) -> Claim:
    ratio = summaries.table2(trials, "variant")["ratio"].unstack("variant")
    pairs = "; ".join(
        f"Model {model}, {row['ages']:.2f} against {row[BASE]:.2f}"
        for model, row in ratio.iterrows()
    )
    return Claim(
        "The full model does a similar job on ages as on lengths.",
        f"The share of the dispersion that it keeps: {pairs}. We take similar to mean within 0.1. "
        f"Of {len(trials):,} trials, {(~trials['converged']).sum()} failed to converge.",
        ((ratio["ages"] - ratio[BASE]).abs() < 0.1).all(),
    )
