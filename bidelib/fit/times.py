"""Times as numbers or dates, and the units that they come in."""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from bidelib import checks
from bidelib.checks import Floats
from bidelib.errors import DataError

UNKNOWN_UNIT = "unit of time"
_DAYS_A_YEAR = 365.25
# How many of each unit make a year.
A_YEAR = {
    "year": 1.0,
    "month": 12.0,
    "week": _DAYS_A_YEAR / 7,
    "day": _DAYS_A_YEAR,
    "hour": _DAYS_A_YEAR * 24,
}
# Between these years, a time within this many days of a midnight was a date.
_EARLIEST_YEAR, _LATEST_YEAR, _WHOLE_DAY = 1500, 2500, 1e-8
_A_MONTH = re.compile(r"\d{4}-\d\d")
_COMPACT = re.compile(r"(1[89]|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(\.0)?")
_LIKE_A_DATE = re.compile(rf"\d+([-/. ])\w+\1\d|{_A_MONTH.pattern}$")


def is_dated(times: ArrayLike) -> bool:
    """Tell dates from numbers. Text in several parts is meant as a date, even if not valid."""
    array = np.asarray(times) if hasattr(times, "dtype") else np.asarray(times, dtype=object)
    if _are_compact(array):
        return True
    if array.dtype.kind not in "OU":
        return array.dtype.kind == "M"
    first = next((value for value in array.flat if not np.ndim(value) and _is_given(value)), None)
    if isinstance(first, str):
        return bool(_LIKE_A_DATE.match(first.strip()))
    return isinstance(first, datetime.date | np.datetime64 | pd.Period)


def _are_compact(array: NDArray[Any]) -> bool:
    """Tell dates such as 20190331, which pandas reads as numbers. A few may be mistyped."""
    if not any(_COMPACT.fullmatch(str(value)) for value in array.flat[:3]):
        return False
    return 2 * sum(bool(_COMPACT.fullmatch(str(value))) for value in array.flat) > array.size


def _is_given(value: Any) -> bool:
    """NaT is missing, but still shows that its column is one of dates."""
    return value is pd.NaT or bool(pd.notna(value))


def as_numbers(times: ArrayLike, name: str) -> Floats:
    """Return numbers as they are, and dates as years of 365.25 days, with 1970.0 at its start."""
    if not is_dated(times):
        return checks.numbers(times, name)
    array = np.asarray(times)
    checks.aligned(**{f"the {name}": array})
    if array.dtype.kind != "M":
        array = np.array([_moment(value, name, row) for row, value in enumerate(array.tolist())])
    days = (array.astype("datetime64[us]") - np.datetime64(0, "us")) / np.timedelta64(1, "D")
    return checks.numbers(1970 + days / _DAYS_A_YEAR, name)


def _moment(value: Any, name: str, row: int) -> Any:
    """Convert one date. NumPy's dates reach further than those of pandas 2, which end in 2262."""
    if pd.isna(value):
        return np.datetime64("NaT", "us")
    try:
        if isinstance(value, str | int | float):
            text = str(value).strip().removesuffix(".0")
            value = datetime.datetime.fromisoformat(text + "-01" * bool(_A_MONTH.fullmatch(text)))
        elif isinstance(value, pd.Period):
            value = value.start_time
        if isinstance(value, datetime.datetime) and value.tzinfo:
            value = value.astimezone(datetime.UTC).replace(tzinfo=None)
        if isinstance(value, datetime.date | np.datetime64):
            return np.datetime64(value).astype("datetime64[us]")
    except ValueError:
        pass
    raise DataError(f"the {name} {value!r} is not a date like 2019-03-31", row)


def written(time: float) -> str:
    """Write a time for a sentence. One that `as_numbers` made from a date is that date again."""
    days = (time - 1970) * _DAYS_A_YEAR
    if time % 1 and _EARLIEST_YEAR < time < _LATEST_YEAR and abs(days - round(days)) < _WHOLE_DAY:
        return str(np.datetime64(round(days), "D"))
    return f"{time:.10g}" if abs(time) >= 1e7 else f"{time:.7g}"


def unit_of(unit: str | None, *columns: ArrayLike) -> str:
    """Check the unit that was given for these columns of times. That of dates is the year."""
    unit = UNKNOWN_UNIT if unit is None else unit
    if unit != UNKNOWN_UNIT:
        checks.choice(unit, "unit", A_YEAR)
    dated = set(map(is_dated, columns))
    if len(dated) > 1:
        raise DataError("the times must be all dates or all numbers")
    if True not in dated:
        return unit
    if unit not in ("year", UNKNOWN_UNIT):
        raise DataError(f"dates are turned into years, so their unit cannot be {unit!r}")
    return "year"
