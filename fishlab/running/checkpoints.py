"""Finished blocks of trials, kept on disk until their experiment is complete."""

import shutil
from pathlib import Path
from typing import Any

import pandas as pd

from fishlab.running.files import claim_folder, write_atomic
from fishlab.running.trials import Block

FORMAT = 1
HEADER = "job.json"


class Checkpoints:
    """A folder with one Parquet file per block, for one job.

    Attributes:
        record: Describes the job that began the folder: the one given, if the folder is new.
    """

    def __init__(self, folder: Path, record: dict[str, Any]) -> None:
        self.record = claim_folder(folder, HEADER, record, version=FORMAT)
        self.folder = folder

    def save(self, numbers: range, block: Block) -> None:
        """Keep a block."""
        rows = block.rows.copy(deep=False)
        rows.attrs = {"seconds": block.seconds, "cpu_seconds": block.cpu_seconds}
        write_atomic(self._path(numbers), rows.to_parquet(compression="zstd"))

    def load(self, numbers: range) -> Block | None:
        """A kept block, or None if it has still to be run."""
        try:
            rows = pd.read_parquet(self._path(numbers))
            cost, rows.attrs = rows.attrs, {}
            return Block(rows, cost["seconds"], cost["cpu_seconds"])
        except (OSError, ValueError, KeyError):  # absent or damaged: its seed will give it again
            return None

    def remove(self) -> None:
        """Clear up, once the results are safe elsewhere."""
        shutil.rmtree(self.folder)

    def _path(self, numbers: range) -> Path:
        return self.folder / f"{numbers.start}-{numbers.stop - 1}.parquet"
