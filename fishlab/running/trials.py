"""Numbered trials, each with random streams of its own, run in blocks."""

import time
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Trial:
    """One repetition of an experiment.

    Attributes:
        seed: That of the whole run.
        number: Counted from 0.
    """

    seed: int
    number: int

    def rng(self, stream: str = "") -> np.random.Generator:
        """A fresh generator that depends on the seed, the trial and this name, and nothing else.

        Two experiments that ask for the same name get the same numbers, and so the same data.
        """
        key = (self.number, zlib.crc32(stream.encode()))
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))


@dataclass(frozen=True)
class Block:
    """The rows that some trials gave, and what they cost."""

    rows: pd.DataFrame
    seconds: float
    cpu_seconds: float


def run_block(
    function: Callable[..., pd.DataFrame],
    seed: int,
    numbers: Sequence[int],
    settings: Mapping[str, Any],
) -> Block:
    """Run these trials together, and check that none of them went missing."""
    wall, cpu = time.perf_counter(), time.process_time()
    rows = function([Trial(seed, int(number)) for number in numbers], **settings)
    if wrong := set(numbers) ^ set(rows["trial"]):
        raise RuntimeError(f"Every trial must report, if only its failure: see {sorted(wrong)}.")
    rows = rows.sort_values("trial", kind="stable", ignore_index=True)
    return Block(rows, time.perf_counter() - wall, time.process_time() - cpu)


def join_blocks(blocks: Sequence[Block]) -> Block:
    """Blocks end to end, as one."""
    rows = pd.concat([block.rows for block in blocks], ignore_index=True)
    categories = blocks[0].rows.select_dtypes("category").columns
    return Block(
        rows.astype(dict.fromkeys(categories, "category")),  # concat forgets unequal categories
        sum(block.seconds for block in blocks),
        sum(block.cpu_seconds for block in blocks),
    )
