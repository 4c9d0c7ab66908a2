"""A Lowestoft index file: the list of the files that make up a stock."""

import re
from pathlib import Path
from typing import Any

from fishlab.data.assemble import assemble, check_version
from fishlab.data.limits import check_count
from fishlab.data.lowestoft.lines import Lines
from fishlab.data.lowestoft.quantity import header_start, read_quantity, type_code
from fishlab.data.lowestoft.tuning import is_tuning, read_tuning
from fishlab.data.stock import Index, Stock
from fishlab.data.text import quoted, warn
from fishlab.errors import DataError

INDEX_NAME = "index.txt"
QUANTITIES = {
    1: "landings_tonnage",
    2: "landings",
    3: "landings_weight",
    4: "stock_weight",
    5: "natural_mortality",
    6: "maturity",
    7: "f_before_spawning",
    8: "m_before_spawning",
    21: "discards_tonnage",
    22: "discards",
    23: "discards_weight",
    24: "tonnage",
    25: "catch",
    26: "catch_weight",
}
CODES = {name: code for code, name in QUANTITIES.items()} | {"catch": 2, "catch_weight": 3}
RESULTS = (9, 10, 11, 12, 13, 27, 28)  # F and N from an earlier assessment


def is_index_file(lines: Lines) -> bool:
    """Whether a file has one number below its title, and then names."""
    at = header_start(lines)
    one_number = lines.leading_numbers(at) == 1 and not is_tuning(lines)
    return one_number and len(lines) > at + 1 and lines.leading_numbers(at + 1) < 2


def read_index_file(path: Path, indices: dict[str, Index] | None) -> Stock:
    """Read the files that an index file lists, each by its type code and in any order."""
    lines = Lines(path)
    at = header_start(lines)
    settings = _settings(lines.text(at), lines.place(at))  # first: it refuses a newer format
    check_count(len(lines), 200, "lines", lines.source)
    entries = [n for n in range(at + 1, len(lines)) if lines.text(n).strip("*- ")]
    paths = [_find(path.parent, lines, n) for n in entries if not lines.is_comment(n)]
    if elsewhere := [found.name for found, beside in paths if not beside]:
        warn(f"{path}: {', '.join(elsewhere)} came from the folder above, not being beside it.")
    files = [Lines(found) for found, _ in paths]
    tuning = [file for file in files if is_tuning(file)]
    if indices is None:
        if len(tuning) > 1:
            raise DataError(f"{path} lists {len(tuning)} tuning files. Choose one with tuning=.")
        indices = read_tuning(tuning[0]) if tuning else {}
    named = _by_quantity([file for file in files if file not in tuning])
    return assemble(
        {name: read_quantity(file, name) for name, file in named.items()},
        lines.source,
        lambda name: f"List a file with type code {CODES[name]} on its second line.",
        indices=indices,
        name=lines.title,
        **settings,
    )


def _settings(line: str, place: str) -> dict[str, Any]:
    """What `write_stock` notes after the number on the second line, which other programs skip."""
    if version := re.search(r"fishlab format (\w+)", line):
        check_version(version[1], place)
    fbar = re.search(r"mean F ages ([0-9]{1,4})-([0-9]{1,4})", line)
    fbar_ages = (int(fbar[1]), int(fbar[2])) if fbar else None
    return {"plus_group": "no plus group" not in line, "fbar_ages": fbar_ages}


def _by_quantity(files: list[Lines]) -> dict[str, Lines]:
    codes = [(file, type_code(file)) for file in files]
    meanings = ", ".join(f"{CODES[name]} {name}" for name in _STANDARD)
    cure = f"Correct the code on the second line of each file: {meanings}."
    if unknown := [(f, code) for f, code in codes if code not in (*QUANTITIES, *RESULTS)]:
        (file, code), others = unknown[0], [Path(f.source).name for f, _ in unknown[1:]]
        also = f" So have {', '.join(others)}." if others else ""
        catch = [Path(f.source).name for f, other in codes if other == 2]
        taken = f" By its code, the catch at age would be {catch[0]}." if catch else ""
        raise DataError(
            f"{file.place(header_start(file))} has the unknown type code {code:g}.{also}{taken} "
            + cure
        )
    named: dict[str, Lines] = {}
    for file, code in codes:
        if name := QUANTITIES.get(int(code)):
            if name in named:
                both = f"{named[name].source} and {file.source}"
                raise DataError(f"{both} both have the type code {code:g}. {cure}")
            named[name] = file
    return named


_STANDARD = ("landings_tonnage", "catch", "catch_weight", *(QUANTITIES[n] for n in range(4, 9)))


def _find(folder: Path, lines: Lines, at: int) -> tuple[Path, bool]:
    """A listed file, and whether it was where the index says or beside the index."""
    entry = lines.text(at).replace("\\", "/")
    bare = re.split(r"\s+[#!]", entry)[0].strip("'\"")
    name = bare.rsplit("/", 1)[-1]  # lists often keep the folders of another computer
    for relative in (entry, bare, name):
        if found := find_file(folder, relative):
            return found, True
    if found := find_file(folder.resolve().parent, name):
        return found, False
    raise DataError(
        f"{lines.place(at)} lists {quoted(entry)}, which is not in {folder}. Put it there, or "
        "write **** for no file."
    )


def find_file(folder: Path, relative: str) -> Path | None:
    """A file by its exact name, or else in any letter case."""
    path = folder
    try:
        for part in Path(relative).parts:
            if not (path / part).exists():
                alike = [p.name for p in path.iterdir() if p.name.casefold() == part.casefold()]
                if len(alike) > 1:
                    raise DataError(f"{path} holds both {' and '.join(alike)}. Remove one.")
                part = alike[0] if alike else part
            path = path / part
        return path if path.is_file() else None
    except OSError:
        return None
