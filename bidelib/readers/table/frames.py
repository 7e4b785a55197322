"""Write a DataFrame as the rows of the file that it would be saved as."""

import datetime
import re

import pandas as pd

from bidelib.readers.table import limits
from bidelib.readers.table.cells import Rows, is_time, plain, words_of


def to_rows(frame: pd.DataFrame, time_names: frozenset[str]) -> Rows:
    """Return the header, if there is one, and the data. An index with a name or times is kept."""
    limits.check_rows(len(frame))
    limits.check_columns(frame.shape[1])
    names, columns = _header(frame), [_as_cells(column) for _, column in frame.items()]
    for level, label in reversed(list(enumerate(frame.index.names))):
        name, cells = _as_text(label), _as_cells(frame.index.get_level_values(level).to_series())
        if not name and all(map(is_time, cells)) and not _has_times(names, columns, time_names):
            name = "year" if all(map(str.isdecimal, cells)) else "date"
        if names == [name] and columns != [cells]:  # as from groupby("age").age.count()
            names = []
        if name and name not in names:
            names, columns = [name, *(names or ["values"] * len(columns))], [cells, *columns]
    rows = [names] * bool(names) + list(map(list, zip(*columns, strict=True)))
    return [(line, cells) for line, cells in enumerate(rows, 1) if any(cells)]


def _header(frame: pd.DataFrame) -> list[str]:
    """Return the names of the columns, or none if pandas has only numbered them."""
    header = [re.sub(r"^Unnamed: \d+$", "", _as_text(label)) for label in frame.columns]
    if frame.columns.name is None and header == list(map(str, range(len(header)))):
        return []
    if [name for name in header if name.isdecimal()] == ["0"]:  # as from size().reset_index()
        return ["values" if name == "0" else name for name in header]
    return header


def _has_times(names: list[str], columns: list[list[str]], time_names: frozenset[str]) -> bool:
    """Tell whether a column gives the time, in which case an index of 1990, 1991 counts rows."""
    for name, cells in zip(names, columns, strict=False):
        # Counts can look like years too, so a column of years needs a word such as "year".
        named = not time_names.isdisjoint(words_of(name))
        if plain(name) in time_names or (
            cells and is_time(cells[0]) and (named or not cells[0].isdecimal())
        ):
            return True
    return False


def _as_cells(column: pd.Series) -> list[str]:
    pairs = zip(column.tolist(), column.isna().tolist(), strict=True)
    return ["" if absent else _as_text(value) for value, absent in pairs]


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    if isinstance(value, pd.Period) and not str(value).isdecimal():
        value = value.start_time
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, tuple):  # a column's name on several levels
        return " ".join(map(_as_text, value)).strip()
    return "" if value is None else str(value).strip()
