"""One stock by several methods, any of which may fail."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishlab.data.stock import Stock
from fishlab.errors import ConvergenceWarning, DataError
from fishlab.methods.fit import Fit
from fishlab.methods.table import assess


@dataclass(frozen=True, eq=False)
class Comparison:
    """What each method made of a stock.

    Attributes:
        methods: Their names, in order of preference.
        fits: The fits, converged or not, by method.
        refused: Why each of the other methods gave none.
    """

    methods: tuple[str, ...]
    fits: Mapping[str, Fit]
    refused: Mapping[str, str]

    @property
    def converged(self) -> dict[str, Fit]:
        """The fits that converged, by method."""
        return {method: fit for method, fit in self.fits.items() if fit.converged}

    @property
    def preferred(self) -> Fit:
        """The first fit that converged. A `DataError` if none did."""
        if not self.converged:
            raise DataError("No method converged. Act on their messages, or try other methods.")
        return next(iter(self.converged.values()))

    @property
    def table(self) -> pd.DataFrame:
        """Each method's ``outcome`` and, if it converged, the last year of ``Fit.summary``."""
        rows: dict[str, Any] = {
            method: {"outcome": "refused" if method in self.refused else "not converged"}
            for method in self.methods
        }
        for method, fit in self.converged.items():
            rows[method] = {"outcome": "converged", **fit.summary.iloc[-1]}
        columns = ["outcome", "ssb", "fbar", "recruitment", "tsb"]
        return pd.DataFrame(list(rows.values()), pd.Index(rows, name="method"), columns)


def compare(
    stock: Stock,
    methods: str | Iterable[str],
    *,
    options: Mapping[str, Mapping[str, Any]] | None = None,
) -> Comparison:
    """Assess a stock by each method. One that refuses or does not converge stops no other.

    Args:
        stock: The data.
        methods: Names from ``fishlab.METHODS``, in order of preference.
        options: Settings by method, such as ``{"xsa": {"shrink_se": 1.0}}``.
    """
    names = (methods,) if isinstance(methods, str) else tuple(dict.fromkeys(methods or ()))
    options = {} if options is None else options
    if not names:
        raise DataError("methods is empty. Name some, such as ['xsa', 'adapt'].")
    if not isinstance(options, Mapping) or not all(
        name in names and isinstance(each, Mapping) for name, each in options.items()
    ):
        raise DataError(
            f"options must give settings for some of {list(names)}, as in "
            f"{{'xsa': {{'shrink_se': 1.0}}}}, not {options!r}."
        )
    fits, refused = {}, {}
    # The table says which fits did not converge, and those are the ones that overflow.
    with (
        warnings.catch_warnings(action="ignore", category=ConvergenceWarning),
        np.errstate(all="ignore"),
    ):
        for name in names:
            try:
                fits[name] = assess(stock, name, **options.get(name, {}))
            except DataError as error:
                refused[name] = str(error)
    return Comparison(names, fits, refused)
