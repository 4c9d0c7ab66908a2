"""Lengths of fish measured, from the ICES trawl survey database, DATRAS.

Its numbers at length are often raised: to an hour of towing, for subsampling, or both, and not
always as the haul's ``DataType`` and ``SubFactor`` declare. Taken as counts they would make a
sample look far larger than it was, so each is turned back into fish, or refused.
"""

from os import PathLike

import numpy as np
import pandas as pd

from fishlab.data.hauls import MAX_FISH, tabulate
from fishlab.data.text import Sheet, key, read_sheet, warn
from fishlab.errors import DataError

MAX_BYTES = 200_000_000
HAUL_KEY = ["year", "quarter", "country", "ship", "gear", "stno", "haulno"]
OF_HAUL = ["haulval", "hauldur", "datatype"]
OF_LENGTH = ["specval", "sex", "catidentifier", "lngtcode"]
CODES = ["year", "quarter", "stno", "haulno", "speccode", "validaphia", *OF_LENGTH]
NUMBERS = ["year", "hauldur", "nomeas", "subfactor", "lngtclass", "hlnoatlngt"]
# For each LngtCode: the unit of LngtClass, and the width of a class, in mm.
LENGTH_CODES = {".": (1, 1), "0": (1, 5), "1": (10, 10), "2": (10, 20), "5": (10, 50)}


def read_datras(
    path: str | PathLike[str], species: int | str, *, width: float = 1, drop_unknown: bool = False
) -> pd.DataFrame:
    """Read one species' fish measured from a DATRAS exchange file, with its HH and HL records.

    Numbers at length are scaled back to ``NoMeas``, the number measured. Where that is missing,
    hourly numbers are multiplied by the length of the tow, and are accepted only if this gives
    whole fish and some class has a single one. A sample with too few fish for its ``NoMeas`` has
    lost records, and cannot be counted. Invalid hauls are left out. A `DataWarning` counts what
    was changed. Sexes and size categories are added up as measured, without raising.

    Args:
        path: The exchange file, unpacked; or HL rows joined to their hauls' HH columns.
        species: Its ``SpecCode``, such as 164712 for cod in older files.
        width: The width of the length classes, in cm.
        drop_unknown: Leave out the hauls whose fish cannot be counted, in place of refusing.

    Returns:
        Whole counts, indexed by year and haul, headed by each class's lowest length in cm.
    """
    sheet = read_sheet(path, max_bytes=MAX_BYTES)
    rows = _of_species(sheet, species)
    valid = (rows["haulval"].str.upper() == "V") & (rows["specval"] == "1")
    invalid = rows.loc[~valid, "haul"].nunique()
    rows = rows[valid].assign(**sheet.numbers(rows.loc[valid, NUMBERS]))
    rows = rows[rows["hlnoatlngt"] != 0].assign(count=np.nan)
    for _, sample in rows.groupby(["haul", "sex", "catidentifier"]):
        rows.loc[sample.index, "count"] = _fish_measured(sample)
    unknown = rows["haul"].isin(rows.loc[rows["count"].isna(), "haul"])
    if unknown.any() and not drop_unknown:
        raise DataError(
            f"{sheet.place(rows.index[unknown][0])}: in {rows.loc[unknown, 'haul'].nunique()} of "
            "the hauls the numbers are raised or missing, and the fish measured cannot be found. "
            "Check NoMeas, or pass drop_unknown=True to leave those hauls out."
        )
    kept = rows[~unknown].assign(size=lambda rows: _lengths(sheet, rows, width))
    changes = {
        "with raised numbers turned back into fish": (
            kept.loc[kept["count"] != kept["hlnoatlngt"], "haul"].nunique()
        ),
        "left out because their fish cannot be counted": rows.loc[unknown, "haul"].nunique(),
        "left out as invalid": invalid,
    }
    if told := [f"hauls {what}, {count}" for what, count in changes.items() if count]:
        warn(f"{path}: {'; '.join(told)}.")
    return tabulate(kept.astype({"year": np.int64}), str(path))


def _records(sheet: Sheet, marker: str, needed: list[str]) -> pd.DataFrame:
    """The rows of one kind of record, known by a column that only it has. Each has its heading."""
    starts = [at for at, row in enumerate(sheet.rows) if key(row.cells[0]) == "recordtype"]
    starts = starts or [sheet.find_header([marker]) or 0]
    blocks = [
        Sheet(sheet.source, sheet.rows[start:stop], sheet.delimiter).frame()
        for start, stop in zip(starts, [*starts[1:], None], strict=True)
        if sheet.rows and marker in map(key, sheet.rows[start].cells)
    ]
    rows = pd.concat(blocks) if blocks else pd.DataFrame()
    for name in rows.columns.intersection(CODES):  # a spreadsheet may have saved 1 as 1.0
        rows[name] = rows[name].str.removesuffix(".0").str.upper()
    if "haul" in rows and "year" not in rows:
        rows["year"] = rows["haul"].str[:4]
    elif set(HAUL_KEY) <= set(rows):
        rows["haul"] = rows["year"].str.cat(rows[HAUL_KEY[1:]], sep="-").str.upper()
    named_by = [] if "haul" in rows else HAUL_KEY
    if missing := [name for name in (marker, *needed, *named_by) if name not in rows]:
        raise DataError(
            f"{sheet.source} has no column {missing[0]!r}. Give an exchange file with both HH and "
            "HL records, each under its headings."
        )
    return rows


def _of_species(sheet: Sheet, species: int | str) -> pd.DataFrame:
    rows = _records(sheet, "hlnoatlngt", [*OF_LENGTH, *NUMBERS[2:]])
    names = [name for name in ("speccode", "validaphia", "species") if name in rows]
    chosen = rows[names].map(str.casefold).eq(str(species).casefold()).any(axis=1)
    if not chosen.any():
        common = list(rows[names[0]].value_counts().index[:8]) if names else []
        raise DataError(f"{sheet.source} has no species {species!r}. Its commonest are {common}.")
    rows = rows[chosen]
    for line in rows.index[rows.duplicated()][:1]:
        raise DataError(f"{sheet.place(line)} repeats an earlier record. Remove it.")
    if set(OF_HAUL) <= set(rows):
        return rows
    hauls = _records(sheet, "datatype", OF_HAUL).drop_duplicates(["haul", *OF_HAUL])
    once = hauls.drop_duplicates("haul", keep=False).set_index("haul")[OF_HAUL]
    for line in rows.index[~rows["haul"].isin(once.index)][:1]:
        raise DataError(f"{sheet.place(line)}: this haul needs exactly one HH record. Supply it.")
    return rows.join(once, on="haul")


def _fish_measured(sample: pd.DataFrame) -> np.ndarray | float:
    """One sample's counts, or NaN if its numbers do not show what they were."""
    numbers, first = sample["hlnoatlngt"].to_numpy(), sample.iloc[0]
    if not (numbers > 0).all() or first["nomeas"] > MAX_FISH:
        return np.nan
    kind = first["datatype"].upper()
    hours = first["hauldur"] / 60 if kind == "C" else 1
    if first["nomeas"] > 0:
        # Only a tow of over an hour lowers the numbers. Otherwise, some of the records are lost.
        if first["nomeas"] > (hours * (numbers + 0.5).sum() if hours > 1 else numbers.sum() + 0.5):
            return np.nan
        scale = first["nomeas"] / numbers.sum()
        fish = np.rint(scale * numbers)
        # Raised numbers were rounded, which may have moved each by half a unit.
        close = np.abs(scale * numbers - fish) <= 0.5 * min(scale, 1) + 0.01 * fish
        return fish if fish.sum() == first["nomeas"] and close.all() and fish.all() else np.nan
    fish = numbers * (hours if kind in ("C", "R", "S") else np.nan)
    whole = np.allclose(fish, np.rint(fish), rtol=0, atol=0.05) and fish.max() <= MAX_FISH
    as_measured = kind != "C" and first["subfactor"] > 1
    return np.rint(fish) if whole and (as_measured or np.rint(fish).min() == 1) else np.nan


def _lengths(sheet: Sheet, rows: pd.DataFrame, width: float) -> pd.Series:
    if not 0.1 <= width <= 1000:
        raise DataError(f"width is in cm, from 0.1 to 1,000, not {width!r}.")
    for line in rows.index[~rows["lngtcode"].isin(LENGTH_CODES) | ~(rows["lngtclass"] >= 0)][:1]:
        raise DataError(f"{sheet.place(line)} has no usable LngtCode or LngtClass. Correct it.")
    codes = pd.DataFrame(LENGTH_CODES, ["unit", "step"]).T.loc[rows["lngtcode"]]
    millimetres = round(10 * width)
    if (millimetres % codes["step"]).any():
        step = codes["step"].max() / 10
        raise DataError(
            f"{sheet.source} has classes of {step:g} cm. Make width a multiple of that."
        )
    return rows["lngtclass"] * codes["unit"].to_numpy() // millimetres * millimetres / 10
