"""The numbers that ICES (1988) printed."""

from functools import cache
from pathlib import Path

import pandas as pd

FOLDER = Path(__file__).parent / "published"


@cache
def tables() -> pd.DataFrame:
    """Every legible cell of the MLR and RMS tables of section 3.

    The columns are ``table, data_set, method, statistic, quantity, value``. A quantity is "TSB",
    "SSB", "FBAR", or "N" or "F" and an age. Values are 100 times a log ratio.
    """
    rows = pd.read_csv(FOLDER / "tables3.csv", dtype={"table": str, "age": str})
    rows["quantity"] += rows.pop("age").fillna("")
    return rows.rename(columns={"value_x100": "value"})


def by_method() -> pd.DataFrame:
    """The same cells, with (data set, method) down and (statistic, quantity) across."""
    down, across = ["data_set", "method"], ["statistic", "quantity"]
    return tables().pivot(index=down, columns=across, values="value")


def north_sea_1986() -> pd.DataFrame:
    """Tables 4.14 and 4.15, by stock and method: ``ssb`` in thousand tonnes and ``fbar``.

    In the copy that was transcribed 0 and 8 are hard to tell apart, so single digits are doubtful.
    """
    return pd.read_csv(FOLDER / "north_sea_1986.csv")
