"""The five steps that Candy (2008) recommends for weighting compositions in an assessment."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishlab.composition.sample_size import effective_sample_size
from fishlab.composition.slof import LackOfFit, lack_of_fit
from fishlab.errors import ConvergenceWarning, DataError


@dataclass(frozen=True, eq=False)
class CompositionFit:
    """What a fitting function gives back to `five_step`.

    Attributes:
        parameters (array): The estimates whose settling ends the procedure, best on a log scale.
        observed: Each fleet's proportions, with years down and classes across.
        fitted: The model's, likewise.
        converged: Whether this fit succeeded.
        result: Anything else to keep, such as the assessment itself.
    """

    parameters: ArrayLike
    observed: Mapping[str, pd.DataFrame]
    fitted: Mapping[str, pd.DataFrame]
    converged: bool = True
    result: Any = None


@dataclass(frozen=True, eq=False)
class FiveStep:
    """The end of the procedure.

    Attributes:
        fit: The last fit.
        sample_size: The sizes that it used, by fleet.
        lack_of_fit: Its lack of fit, by fleet. A trend there is a fault to mend in the model.
        history: A row per round and fleet: the ``divisor`` used, the ``minimal`` and ``full``
            dispersions found, and the largest ``change`` in a parameter.
        converged: Whether the parameters settled, in a fit that itself converged.
    """

    fit: CompositionFit
    sample_size: Mapping[str, pd.Series]
    lack_of_fit: Mapping[str, LackOfFit]
    history: pd.DataFrame
    converged: bool


def five_step(
    model: Callable[[Mapping[str, pd.Series]], CompositionFit],
    samples: Mapping[str, pd.DataFrame | pd.Series],
    *,
    method: str = "pml",
    tolerance: float = 1e-3,
    max_rounds: int = 20,
) -> FiveStep:
    """Weight compositions for the spread among hauls and for process error, but not for bias.

    (1) Estimate each year's effective sample size from its hauls. (2) Fit the assessment.
    (3) Remove systematic lack of fit. (4) Divide the sizes of step 1 by the dispersion that is
    left, if it is above 1. (5) Repeat from step 2 until the parameters settle. Process error in
    other data, such as an index, is the fitting function's own affair.

    Args:
        model: Fits the assessment, given each fleet's sample sizes by year. For a stock, use
            `fishlab.methods.fitter.catch_at_age_fitter`.
        samples: For each fleet, counts indexed by year and haul; or the sizes of step 1, by year.
        method: The `effective_sample_size` method of step 1.
        tolerance: The change in a parameter that counts as none.
        max_rounds: The most fits to make.
    """
    if max_rounds < 1 or not samples:
        raise DataError(
            "five_step needs the samples of at least one fleet, and max_rounds above 0."
        )
    first = {fleet: _step_one(fleet, sample, method) for fleet, sample in samples.items()}
    divisors, before, rows = dict.fromkeys(first, 1.0), np.nan, []
    for number in range(1, max_rounds + 1):
        sizes = {fleet: size / divisors[fleet] for fleet, size in first.items()}
        fit = model(sizes)
        misfits = {fleet: _misfit(fleet, fit, size) for fleet, size in first.items()}
        now: Any = np.asarray(fit.parameters, float)
        change = np.max(np.abs(now - before))
        rows += [(number, f, divisors[f], m.minimal, m.full, change) for f, m in misfits.items()]
        new = {fleet: misfit.dispersion for fleet, misfit in misfits.items()}
        if (settled := bool(change < tolerance or new == divisors)) or not fit.converged:
            break
        divisors, before = new, now
    if not (converged := settled and fit.converged):
        fault = "had not settled" if fit.converged else "met a fit that failed"
        warnings.warn(
            f"The five steps {fault} in round {number}.", ConvergenceWarning, stacklevel=2
        )
    history = pd.DataFrame(rows, columns=["round", "fleet", "divisor", "minimal", "full", "change"])
    return FiveStep(fit, sizes, misfits, history, converged)


def _step_one(fleet: str, sample: pd.DataFrame | pd.Series, method: str) -> pd.Series:
    if isinstance(sample, pd.Series):
        return sample.astype(float)
    if not isinstance(sample, pd.DataFrame) or sample.index.nlevels != 2:
        raise DataError(f"Give {fleet!r} counts indexed by year and haul, or a Series of sizes.")
    sizes = {}
    for year, hauls in sample.groupby(level=0):
        try:
            sizes[year] = effective_sample_size(hauls, method)
        except DataError as error:
            raise DataError(f"{fleet!r} in {year}: {error}") from error
    return pd.Series(sizes)


def _misfit(fleet: str, fit: CompositionFit, size: pd.Series) -> LackOfFit:
    if fleet not in fit.observed or fleet not in fit.fitted:
        raise DataError(f"The fit has no compositions of {fleet!r}, only of {list(fit.observed)}.")
    try:
        return lack_of_fit(fit.observed[fleet], fit.fitted[fleet], size)
    except DataError as error:
        raise DataError(f"{fleet!r}: {error}") from error
