"""The colour and dash of a named series, so that a method looks the same on every page."""

import re
from collections.abc import Iterable
from itertools import cycle
from typing import Any

from fishlab.charts.theme import BLUE, COLOURS, GREEN, GREY, ORANGE, PURPLE, RED

_SOLID, _DASHED = (1, 0), (4, 4)
_DASHES = (_SOLID, (7, 3), (2, 2), (9, 3, 2, 3), (13, 4), (2, 5))
# The first that is found in a name decides its colour.
_MEANINGS = {
    r"^(the )?truth$": GREY,
    r"^ours$|\bdelta\b": BLUE,
    r"^(?=.*\b(bootstrap|npb)\b).*(?<!un)(corrected|\bbc)\b": RED,
    r"^(the )?paper('s)?$|\b(bootstrap|npb)\b": ORANGE,
    r"^full bayes$": PURPLE,
    r"\b(mcmc|sir|posterior|bayes)\b": GREEN,
}


def colours(names: Iterable[str]) -> list[str]:
    """The book's colour for each name that has one, and colours not yet taken for the rest."""
    known = [_meaning(name) for name in names]
    spare = cycle(colour for colour in COLOURS if colour not in known)
    return [colour or next(spare) for colour in known]


def line_styles(field: str, names: Iterable[str], *, legend: bool = True) -> dict[str, Any]:
    """The ``color`` and ``strokeDash`` encodings, with one legend, of the lines in a field."""
    names = list(names)
    others = cycle(_DASHES)
    dashes = [list(_DASHED if _meaning(name) == GREY else next(others)) for name in names]
    columns = 3 if sum(len(str(name)) for name in names) < 20 else 2  # what fits a phone
    key = {"title": None, "columns": columns, "symbolType": "stroke", "symbolSize": 500}
    common = {"field": field, "type": "nominal", "legend": key if legend else None}
    return {
        channel: common | {"scale": {"domain": names, "range": values}}
        for channel, values in (("color", colours(names)), ("strokeDash", dashes))
    }


def _meaning(name: str) -> str | None:
    found = (colour for words, colour in _MEANINGS.items() if re.search(words, str(name).lower()))
    return next(found, None)
