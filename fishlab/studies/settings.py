"""A scale's settings, with a user's changes, checked before any trial starts."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fishlab.errors import DataError
from fishlab.studies.study import Experiment

SCALES = ("quick", "full")
MAX_TRIALS = 1_000_000


def resolve_settings(
    experiments: Sequence[Experiment], scale: str, changes: Mapping[str, Any]
) -> dict[str, dict[str, Any]]:
    """Each experiment's settings. A change applies to every experiment that has that setting."""
    if scale not in SCALES:
        raise DataError(f"scale must be 'quick' or 'full', not {scale!r}.")
    defaults = {each.name: _plain(dict(getattr(each, scale))) for each in experiments}
    known = sorted({key for settings in defaults.values() for key in settings})
    if unknown := [key for key in changes if key not in known]:
        raise DataError(f"There is no setting {unknown[0]!r}. Choose from: {', '.join(known)}.")
    changes = _plain(dict(changes))
    if not (type(count := changes.get("trials", 1)) is int and 1 <= count <= MAX_TRIALS):
        raise DataError(f"trials must be a whole number from 1 to {MAX_TRIALS:,}, not {count!r}.")
    return {
        name: {key: _like(key, changes.get(key, value), value) for key, value in settings.items()}
        for name, settings in defaults.items()
    }


def with_later_settings(
    record: Mapping[str, Any], experiment: Experiment, scale: str
) -> dict[str, Any]:
    """A stored record, with the default of each setting that is newer than the record.

    That is true of the run so long as a new setting's default is what was done without it.
    """
    defaults = _plain(dict(getattr(experiment, scale)))
    return {**record, "settings": defaults | record["settings"]}


def _plain(settings: dict[str, Any]) -> dict[str, Any]:
    """As JSON would give them back, so that a resumed run sees what the first one saw."""
    return json.loads(json.dumps(settings, default=lambda value: np.asarray(value).tolist()))


def _like(key: str, value: Any, default: Any) -> Any:
    if type(default) in (int, float) and value != default:
        if type(value) not in (int, float) or not math.isfinite(value):
            raise DataError(f"{key} must be a number such as {default!r}, not {value!r}.")
    elif default is not None and value != default and type(value) is not type(default):
        raise DataError(f"{key} must be of the same kind as {default!r}, not {value!r}.")
    return value
