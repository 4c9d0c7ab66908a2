"""A run on disk: ``run.json``, and a Parquet table and a JSON record for each experiment."""

from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from fishlab.errors import DataError
from fishlab.running.files import (
    claim_folder,
    read_record,
    require_same,
    write_atomic,
    write_record,
)
from fishlab.studies.replication import Replication, Tables
from fishlab.studies.settings import with_later_settings
from fishlab.studies.study import STUDIES, find_study

FORMAT = 1
HEADER = "run.json"


def open_run(folder: Path, study: str, scale: str, seed: int) -> None:
    """Start a run's folder, or check that it is this run's."""
    header = {"study": study, "scale": scale, "seed": seed}
    require_same(folder / HEADER, claim_folder(folder, HEADER, header, version=FORMAT), header)


def save_experiment(folder: Path, name: str, rows: pd.DataFrame, record: dict[str, Any]) -> None:
    """Store a finished experiment. The record goes last, since it marks the table as whole."""
    content = rows.to_parquet(compression="zstd", compression_level=15)
    write_atomic(folder / f"{name}.parquet", content)
    write_record(folder / f"{name}.json", record, version=FORMAT)


def load_experiment(folder: Path, name: str) -> tuple[pd.DataFrame, dict[str, Any]] | None:
    """A finished experiment's rows and record, or None."""
    table, record = folder / f"{name}.parquet", folder / f"{name}.json"
    if not record.exists():
        return None
    contents = read_record(record, version=FORMAT)
    try:
        return pd.read_parquet(table), contents
    except (OSError, ValueError) as error:
        cure = f"Delete {record.name} beside it and replicate again."
        raise DataError(f"{table} is missing or damaged. {cure}") from error


def load_replication(source: str | PathLike[str]) -> Replication:
    """Open the full-scale run that comes with fishlab, or a run of your own.

    Args:
        source: One of `STUDIES`, or a folder that `replicate` wrote. A ``Path`` is always a folder.
    """
    folder = find_study(str(source)).stored if source in STUDIES else Path(source)
    if not (folder / HEADER).is_file():
        raise DataError(
            f"{str(source)!r} is neither a study ({', '.join(STUDIES)}) nor a folder with {HEADER}."
        )
    header = read_record(folder / HEADER, version=FORMAT)
    known = {experiment.name: experiment for experiment in find_study(header["study"]).experiments}
    others = sorted({path.stem for path in folder.glob("*.parquet")} - set(known))
    found = {name: each for name in [*known, *others] if (each := load_experiment(folder, name))}
    if not found:
        raise DataError(f"No experiment in {folder} has finished. Repeat the run to resume it.")
    tables = Tables({name: rows for name, (rows, _) in found.items()})
    records = {
        name: with_later_settings(record, known[name], header["scale"]) if name in known else record
        for name, (_, record) in found.items()
    }
    return Replication(header["study"], header["scale"], header["seed"], tables, records)
