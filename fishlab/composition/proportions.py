"""Proportions at age or length: pooled from hauls, or checked as a user gives them."""

from typing import Any

import numpy as np
import pandas as pd

from fishlab.errors import DataError


def pooled(counts: np.ndarray) -> np.ndarray:
    """The proportions of all hauls together, from counts (..., hauls, classes)."""
    totals = counts.sum(axis=-2)
    return totals / totals.sum(axis=-1, keepdims=True)


def as_proportions(table: Any, name: str, *, like: pd.DataFrame | None = None) -> pd.DataFrame:
    """Rows scaled to add up to one, on the years and classes of ``like`` if that is given."""
    try:
        frame = pd.DataFrame(table).astype(float)
        if like is not None and isinstance(table, pd.DataFrame):
            frame = frame.loc[like.index, like.columns]
        elif like is not None:
            frame = pd.DataFrame(frame.to_numpy(), like.index, like.columns)
    except (KeyError, TypeError, ValueError) as error:
        raise DataError(f"{name} must be numbers for each year and class: {error}") from error
    bad = ~(np.isfinite(frame) & (frame >= 0)).all(axis=1) | (frame.sum(axis=1) <= 0)
    if bad.any():
        raise DataError(
            f"{name} is empty, negative or missing in {bad.idxmax()}. Mend or drop that year."
        )
    return frame.div(frame.sum(axis=1), axis=0)


def class_values(table: pd.DataFrame) -> np.ndarray:
    """The ages or lengths that head the columns."""
    try:
        return np.asarray(table.columns, float)
    except (TypeError, ValueError) as error:
        raise DataError("Head each column with its age or length, as a number.") from error
