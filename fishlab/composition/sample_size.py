"""What a sample of hauls is worth, by each method."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishlab.composition import dirichlet_multinomial as dm
from fishlab.composition.francis import francis
from fishlab.composition.haul_variation import dunn_hanchet, gamma_glm
from fishlab.composition.mcallister_ianelli import mcallister_ianelli
from fishlab.composition.proportions import as_proportions, class_values
from fishlab.data.hauls import MAX_FISH
from fishlab.errors import DataError


def _size(counts: np.ndarray, omega: np.ndarray) -> np.ndarray:
    fish = counts.sum(axis=-1)
    return fish.sum(axis=-1) / dm.dispersion(omega, fish)


# Each takes whole counts, (..., hauls, classes).
HAUL_METHODS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "pml": lambda counts: _size(counts, dm.profile_omega(counts)),
    "ml": lambda counts: _size(counts, dm.maximum_likelihood(counts)[0]),
    "dunn": dunn_hanchet,
    "glm": gamma_glm,
}


def effective_sample_size(counts: ArrayLike, method: str = "pml") -> float:
    """The number of independently sampled fish that one year's hauls are worth.

    Empty hauls and empty classes change nothing. With no overdispersion the likelihood methods
    give the number of fish measured; the two regressions are not capped, and may give more. They
    also count every haul alike, so prefer the likelihood if hauls differ greatly in size.

    Args:
        counts: Fish measured, with hauls down and age or length classes across.
        method: ``"pml"``, Candy's (2008) approximate profile likelihood of the
            Dirichlet-multinomial; ``"ml"``, its full likelihood; ``"dunn"``, Dunn and Hanchet's
            regression of log CVs; or ``"glm"``, Candy's gamma GLM of squared CVs.

    Raises:
        DataError: If the counts are not whole fish, or cannot show how hauls differ.
    """
    if method not in HAUL_METHODS:
        raise DataError(
            f"method must be one of {list(HAUL_METHODS)}, not {method!r}. McAllister-Ianelli and "
            "Francis need several years: see fishlab.composition.compare_sample_sizes."
        )
    size = float(HAUL_METHODS[method](_checked(counts)))
    if np.isnan(size):
        raise DataError(
            f"{method!r} has no class to use: in each, the hauls are identical or the CV is "
            "extreme. Use method='pml', or wider classes."
        )
    return size


def compare_sample_sizes(counts: pd.DataFrame, fitted: pd.DataFrame | None = None) -> pd.DataFrame:
    """Every weighting method side by side, with a row for each year.

    ``mcallister_ianelli`` and ``francis`` judge the years' totals against a model, so they also
    count that model's errors. They are NaN with too few years, as is a regression with no class
    to use.

    Args:
        counts: Fish measured, indexed by year and haul, as `fishlab.read_hauls` gives them.
        fitted: A model's proportions, with years down. By default, the mean of the years.
    """
    if not isinstance(counts, pd.DataFrame) or counts.index.nlevels != 2:
        raise DataError("counts must be a DataFrame indexed by year and haul: see read_hauls.")
    rows = {}
    for year, hauls in counts.groupby(level=0):
        try:
            fish = _checked(hauls)
        except DataError as error:
            raise DataError(f"In {year}: {error}") from error
        sizes = {name: float(method(fish)) for name, method in HAUL_METHODS.items()}
        rows[year] = {"hauls": len(fish), "fish": int(fish.sum()), **sizes}
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis(counts.index.names[0])
    observed = as_proportions(counts.groupby(level=0).sum(), "counts")
    p = observed.mean() if fitted is None else as_proportions(fitted, "fitted", like=observed)
    table[["mcallister_ianelli", "francis"]] = np.nan
    if len(table) > 1 or fitted is not None:
        table["mcallister_ianelli"] = mcallister_ianelli(observed, p)
    if len(table) > 1:
        table["francis"] = francis(observed, p, table["fish"], class_values(observed))
    return table


def _checked(counts: ArrayLike) -> np.ndarray:
    """One year's counts as integers, without the empty hauls."""
    index = counts.index if isinstance(counts, pd.DataFrame) else pd.Index([])
    if "year" in index.names and len(index.unique("year")) > 1:
        raise DataError("These hauls span several years. Take one, or use compare_sample_sizes.")
    try:
        values = np.asarray(counts, float)
    except (TypeError, ValueError) as error:
        raise DataError(f"counts must be a table of numbers: {error}.") from error
    if values.ndim != 2:
        raise DataError(
            f"counts must have hauls down and classes across, not shape {values.shape}."
        )
    for wrong, fault in (
        (~np.isfinite(values), "is missing or infinite. Write 0 where no fish was found"),
        (values < 0, "is negative. Leave out a haul that has a missing-value code"),
        (np.nan_to_num(values) % 1 != 0, "is fractional. Give fish measured, not raised numbers"),
        (values > MAX_FISH, f"is above the limit of {MAX_FISH:,}. Give fish measured"),
    ):
        for haul, column in np.argwhere(wrong)[:1]:
            place = f"row {haul + 1}, column {column + 1}"
            raise DataError(f"The count {values[haul, column]:g} in {place} {fault}.")
    values = values[values.sum(axis=1) > 0]
    if len(values) < 2:
        raise DataError(f"It takes two hauls with fish to see how hauls differ, not {len(values)}.")
    if (values.sum(axis=0) > 0).sum() < 2:
        raise DataError(
            "Every fish is in one class, so there is no composition. Use finer classes."
        )
    return values.astype(np.int64)
