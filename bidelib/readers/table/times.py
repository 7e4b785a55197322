"""Read times: numbers, seasons or dates. Their form is settled for whole columns at once."""

import datetime
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd

from bidelib.checks import Floats, Ints
from bidelib.messages import Option
from bidelib.readers.table import dates, numbers
from bidelib.readers.table.cells import CODED, MISSING, Cells, each, plain, read_number
from bidelib.readers.table.problems import Problem, problem, refusal
from bidelib.readers.table.table import Scale, Table

_SAMPLE = 100  # cells that are looked at to tell dates from numbers
_DAY_NUMBER_OF_1970 = 25569  # in a spreadsheet
_LONGEST_SHORT_SPAN = 50  # years; beyond it, another choice of centuries gives a shorter series
_YEARS_AHEAD = 10  # as in a sheet with its planned visits, or in simulated data


def read_times(table: Table, roles: Mapping[str, Cells], name: str, optional: bool) -> Table:
    """Read the cells of one or more roles together, so that they share a `Scale`.

    The `name` of their columns may give the unit.
    """
    cells, name = np.concatenate(list(roles.values())), name.casefold()
    first = list(islice((cell for cell in cells if cell.casefold() not in MISSING), _SAMPLE))
    if first and all(dates.season(cell) or cell.casefold() in MISSING for cell in cells):
        values, scale = each(cells, dates.season, float), Scale("year")
        table = table.noting(problem("seasons", cell=first[0]))
    elif _look_like_dates(first, name):
        values, scale, problems = _as_dates(cells, table.lines, table.request.dates)
        table = table.noting(*problems)
    else:
        values = numbers.parse(table, cells, next(iter(roles)), whole=False)
        unit = re.search(r"(?<![a-z])(year|month|week|day|hour)s?(?![a-z])", name)
        scale = Scale(unit[1]) if unit else Scale()
        known = values[np.isfinite(values)]
        if plain(name) == "date" and len(known) and known.min() > 10_000 and known.max() < 80_000:
            values, scale = values - _DAY_NUMBER_OF_1970, Scale("day", True, table.request.dates)
            table = table.noting(problem("day_numbers"))
        elif len(known):
            if re.search("date|month", name) and known.min() >= 100_000 and known.max() < 1_000_000:
                raise refusal("six_digit_date", table.lines[:1], cell=first[0])
            unitless = not unit and len(roles) == 1  # stays may well run from 0 to 95
            table = table.noting(*two_centuries(known, first, name, unitless))
    form = "date" if scale.dated else "number"
    for role, own in zip(roles, np.split(values, len(roles)), strict=True):
        table = numbers.keep(table, role, roles[role], own, form, optional)
    return replace(table, scale=scale)


def _look_like_dates(cells: list[str], name: str) -> bool:
    """Tell dates from numbers. 20200304 is a date among its like, or in a column of "dates"."""
    found = list(filter(None, map(dates.match, cells)))
    if "date" not in name and len(found) < len(cells):
        found = [parts for parts in found if parts.re is not dates.COMPACT]
    return 2 * len(found) >= max(len(cells), 1)


def _as_dates(cells: Cells, lines: Ints, order: str | None) -> tuple[Floats, Scale, list[Problem]]:
    """Read dates in the order of day and month that suits more of them, unless one is given."""
    places, distinct = pd.factorize(cells)
    found = list(map(dates.match, distinct))
    short_years = {int(parts["y"]) for parts in found if parts and len(parts["y"]) == 2}
    latest = _latest_year(short_years) if short_years else 0
    problems = [problem("short_years", first=latest - 99, last=latest)] if latest else []
    readings = {
        tried: np.array([dates.days(parts, tried, latest) for parts in found])[places]
        for tried in ([order] if order else ["dmy", "mdy"])
    }
    failures = {tried: np.isnan(days).sum() for tried, days in readings.items()}
    best = [tried for tried in readings if failures[tried] == min(failures.values())]
    first, last = (np.nan_to_num(readings[best[n]], nan=np.inf) for n in (0, -1))
    if (first != last).any():
        row = (first != last).argmax()
        raise refusal("ambiguous_date", [lines[row % len(lines)]], cell=cells[row])
    return readings[best[0]], Scale("day", True, best[0] if len(best) == 1 else None), problems


def _latest_year(short_years: set[int]) -> int:
    """Return the last year of the century in which two-digit years are read.

    It is this year, unless that would cut in two a series that runs on into the near future.
    """
    this_year = datetime.date.today().year
    for latest in (this_year, this_year + _YEARS_AHEAD):
        if np.ptp([(latest - year) % 100 for year in short_years]) <= _LONGEST_SHORT_SPAN:
            return latest
    raise refusal("unclear_century")


def two_centuries(known: Floats, cells: list[str], name: str, unitless: bool) -> Iterator[Problem]:
    """Look for years such as 98, 99, 02, which would be put in the wrong order.

    Unless their `name` says that they are years, they must be `unitless`, and drop as those do.
    """
    low, high = known.min(), known.max()
    if low < 0 or high >= 100 or np.diff(np.unique(known)).max(initial=0) <= _LONGEST_SHORT_SPAN:
        return
    yearly = {"year", "yr", "season", "winter"}.intersection(plain(name).split())
    telling = low + 100 - high <= 10 or any(re.fullmatch(r"0\d", cell) for cell in cells)
    if yearly and telling:
        raise refusal("unclear_century")
    drops = (known % 1 == 0).all() and np.diff(known).min() < -_LONGEST_SHORT_SPAN
    if yearly or (unitless and telling and drops):
        yield problem("may_be_two_centuries", low=low, high=high)


def read_time(table: Table) -> Table:
    """Read the role of time. A row whose time is a declared code is skipped."""
    table = table.drop(table["time"] == CODED, problem("no_value", role="time"))
    table = read_times(table, {"time": table["time"]}, table.heading("time"), optional=False)
    of_months = plain(table.name("time")) == "month" and not (table.values["time"] > 12).any()
    for other in table.unused() if of_months and not table.scale.dated else ():
        years = set(table[other])
        if len(years) > 1 and all(re.fullmatch(dates.YEAR, year) for year in years):
            option = Option("time", f"{other + 1},{table.roles['time'] + 1}")
            table = table.noting(problem("unused_years", column=table.name(other), option=option))
    return table


def read_stays(table: Table, roles: Mapping[str, Cells], optional: bool, dated: bool) -> Table:
    """Read the columns of the times at which stays began and ended. `dated` ones hold dates."""
    names = " ".join(map(table.name, roles))
    name = "date" if dated or re.search("date|do[bd]", names, re.IGNORECASE) else plain(names)
    table = read_times(table, roles, name, optional)
    known = np.unique([table.values[role] for role in roles])
    if not len(known := known[~np.isnan(known)]) and not table.bad:
        raise refusal("no_times")
    calendar = table.scale == Scale() and len(known) and 1600 < np.median(known) < 2100
    return replace(table, scale=Scale("year")) if calendar else table


def in_years(table: Table, *roles: str) -> Table:
    """Turn dates into years of 365.25 days. Other times stay as they are."""
    if not table.scale.dated:
        return table
    years = {role: 1970 + table.values[role] / 365.25 for role in roles}
    table = table.with_values(**years).noting(problem("dates_as_years"))
    return replace(table, scale=Scale("year"))


def moment(scale: Scale, given: object, option: str) -> float:
    """Read an option's time in the way of the file's own."""
    text = str(given)
    if not scale.dated:
        if not np.isfinite(value := dates.season(text) or read_number(text, ".")):
            raise refusal("option_not_a_number", option=option, given=text)
        return value
    parts, latest = dates.match(text), datetime.date.today().year
    readings = {dates.days(parts, scale.order or tried, latest) for tried in ("dmy", "mdy")}
    if len(valid := [days for days in readings if not np.isnan(days)]) != 1:
        raise refusal("option_not_a_date", option=option, given=text)
    return valid[0]


def span(table: Table, *roles: str) -> str:
    """Give the first and the last of some roles' times, as they are written."""
    values = np.concatenate([table.values[role] for role in roles])
    cells = np.concatenate([table[role] for role in roles])
    return f"from {cells[np.nanargmin(values)]} to {cells[np.nanargmax(values)]}"


def year_and_month(days: Floats) -> tuple[Floats, Floats]:
    """Return the calendar year, and the month from 1, of days since 1970."""
    months = np.floor(days).astype("datetime64[D]").astype("datetime64[M]").astype(float)
    months[np.isnan(days)] = np.nan
    return 1970 + months // 12, 1 + months % 12
