"""How a notebook hands results to a sweep: inside its own outputs, so no disk need be shared."""

import json
import math
from typing import Any

import numpy as np
import pandas as pd

from fishlab.errors import DataError

RESULTS_MIME = "application/vnd.fishlab.results+json"
FORMAT = 1


def record(table: pd.DataFrame | None = None, /, **values: Any) -> None:
    """In a notebook, give rows to the ``results.csv`` of any sweep that runs it.

    Args:
        table: Rows to add. A named index becomes a column.
        **values: Further columns, the same in every row; without a table, one row.
    """
    from IPython.display import display

    frame = pd.DataFrame(index=[0]) if table is None else pd.DataFrame(table)
    frame = frame.reset_index(drop=not any(frame.index.names))
    if several := [name for name, value in values.items() if np.ndim(value)]:
        raise DataError(f"{several[0]} holds several values. Record them as a DataFrame.")
    rows = [
        {str(name): _plain(value) for name, value in (row | values).items()}
        for row in frame.to_dict("index").values()
    ]
    summary = f"Recorded {len(rows)} row{'s' * (len(rows) != 1)} for sweeps."
    # As one string, because Jupyter would sort the columns and cannot carry an infinity.
    payload = {"format": FORMAT, "rows": json.dumps(rows)}
    display({RESULTS_MIME: payload, "text/plain": summary}, raw=True)


def recorded_rows(notebook: str) -> list[dict[str, Any]]:
    """Every row that an executed notebook recorded."""
    outputs = (out for cell in json.loads(notebook)["cells"] for out in cell.get("outputs", ()))
    payloads = [each for out in outputs if (each := out.get("data", {}).get(RESULTS_MIME))]
    if any(payload["format"] > FORMAT for payload in payloads):
        raise DataError("The notebook was run by a newer fishlab. Upgrade fishlab to read it.")
    return [row for payload in payloads for row in json.loads(payload["rows"])]


def _plain(value: Any) -> Any:
    value = value.item() if hasattr(value, "item") else value
    if value is pd.NA or (isinstance(value, float) and math.isnan(value)):
        return None
    return value if isinstance(value, str | int | float | None) else str(value)
