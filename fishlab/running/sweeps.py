"""Run a notebook at every point of a grid, and gather one table."""

import hashlib
import json
from collections.abc import Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from fishlab._version import __version__
from fishlab.data.text import read_text
from fishlab.running.files import (
    claim_folder,
    read_record,
    require_same,
    write_atomic,
    write_csv,
    write_record,
)
from fishlab.running.grid import Grid, grid_points, plain_grid, read_grid
from fishlab.running.notebooks import Executed, execute
from fishlab.running.parallel import run_tasks
from fishlab.running.parameters import notebook_parameters
from fishlab.running.results import recorded_rows

FORMAT = 1
HEADER, COPY = "sweep.json", "notebook.ipynb"
OWN_COLUMNS = ("run", "status", "error")


def sweep(
    notebook: str | PathLike[str],
    grid: str | PathLike[str] | Mapping[str, Any],
    *,
    out: str | PathLike[str],
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: int = 3600,
    progress: bool = True,
) -> pd.DataFrame:
    """Run a notebook for every combination of some of its parameters.

    A run that fails does not stop the others. The same call resumes an interrupted sweep, and
    tries the failed runs again.

    Args:
        notebook: An ``.ipynb`` file with a ``parameters`` cell. It gives results by `record`.
        grid: A YAML file, or a mapping, of each parameter's values.
        out: A new folder, for ``results.csv``, a copy of the notebook and each executed one.
        workers: Local processes. By default, one a core.
        scheduler: The address of a Dask scheduler, to use instead.
        timeout: Seconds allowed to each cell.
        progress: Whether to show progress.

    Returns:
        The table in ``results.csv``, with ``run``, the parameters, what was recorded, ``status``
        (``"ok"`` or ``"failed"``) and ``error``.
    """
    text, folder = read_text(notebook), Path(out)
    defaults = notebook_parameters(text, str(notebook))
    values = plain_grid(grid, defaults) if isinstance(grid, Mapping) else read_grid(grid, defaults)
    points = dict(enumerate(grid_points(values), start=1))
    _open(folder, text, values)

    run = partial(execute, text, timeout=timeout, cwd=None if scheduler else Path.cwd())
    tasks = {n: partial(run, parameters=p) for n, p in points.items() if not _succeeded(folder, n)}
    done = len(points) - len(tasks)
    with tqdm(total=len(points), initial=done, unit="run", disable=not progress) as bar:
        for number, executed in run_tasks(tasks, workers=workers, scheduler=scheduler):
            _save(folder, number, points[number], executed)
            bar.update()

    table = _gather(folder, points)
    write_csv(folder / "results.csv", table)
    return table


def _open(folder: Path, notebook: str, grid: Grid) -> None:
    """Start a sweep's folder, or check that it is this sweep's."""
    code, values = {"notebook code": _digest(notebook)}, {"grid": list(grid.items())}
    begun, copy = claim_folder(folder, HEADER, code | values, version=FORMAT), folder / COPY
    require_same(folder / HEADER, begun, code, cure=f"Sweep its own copy, {copy},")
    require_same(folder / HEADER, begun, values)
    if not copy.exists():  # an edit or an upgrade may change the original
        write_atomic(copy, notebook)


def _digest(notebook: str) -> str:
    """Of the code alone: saving outputs, or mending the prose, makes no new experiment."""
    cells = json.loads(notebook)["cells"]
    code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    return hashlib.sha256(json.dumps(code).encode()).hexdigest()[:16]


def _path(folder: Path, number: int) -> Path:
    return folder / "runs" / f"{number:05d}.json"


def _succeeded(folder: Path, number: int) -> bool:
    path = _path(folder, number)
    return path.exists() and read_record(path, version=FORMAT)["error"] is None


def _save(folder: Path, number: int, point: dict[str, Any], executed: Executed) -> None:
    write_atomic(_path(folder, number).with_suffix(".ipynb"), executed.notebook)
    rows = [] if executed.error else recorded_rows(executed.notebook)
    outcome = {"fishlab": __version__, "parameters": point, "error": executed.error, "rows": rows}
    write_record(_path(folder, number), outcome, version=FORMAT)


def _gather(folder: Path, points: dict[int, dict[str, Any]]) -> pd.DataFrame:
    rows = []
    for number, point in points.items():
        outcome = read_record(_path(folder, number), version=FORMAT)
        settings = {_column(name, OWN_COLUMNS, "parameter"): _cell(v) for name, v in point.items()}
        state = {"status": "failed" if outcome["error"] else "ok", "error": outcome["error"]}
        for row in outcome["rows"] or [{}]:
            taken = (*OWN_COLUMNS, *settings)
            results = {_column(name, taken, "recorded"): value for name, value in row.items()}
            rows.append({"run": number, **settings, **results, **state})
    table = pd.DataFrame(rows)
    return table[[*table.columns.drop(["status", "error"]), "status", "error"]]


def _column(name: str, taken: tuple[str, ...], kind: str) -> str:
    return f"{name}_{kind}" if name in taken else name


def _cell(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, list | dict) else value
