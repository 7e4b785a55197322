"""The reader for known fates: a row for each animal, with its entry, its exit and what happened."""

import re
from collections.abc import Set
from functools import partial
from typing import Unpack

import numpy as np

from bidelib.fates import fit_fates
from bidelib.messages import Option
from bidelib.readers import cautions, dataset, names
from bidelib.readers.dataset import Dataset, Sample
from bidelib.readers.names import words
from bidelib.readers.table import columns, rows, times
from bidelib.readers.table.cells import MISSING, each, either_number, folded, is_time, words_of
from bidelib.readers.table.options import Location, Request, TableOptions, Values, as_list
from bidelib.readers.table.problems import Problem, advising, problem, refusal
from bidelib.readers.table.table import Table

_NAMES = names.NAMES | {
    "entry": words(
        "entry,enter,entered,start,begin,first,from,collared,capture,captured,tagged,marked,"
        "release,released,deployed,deployment"
    ),
    "exit": words("exit,end,stop,last,to,until,left,death,died,mortality,recovered,censor,fate"),
    "fate": words("fate,status,outcome,event,dead,died,death,alive,survived,censored"),
}
_STAY = ("entry", "exit")
_DIED = names.DIED | words("killed")
# These are only offered as an example. The user decides.
_LIKE_A_DEATH = re.compile(
    r"harvest|hunt|shot|poach|predat|kill|dead|death|died|mort|starv|disease|drown|^(1|y|yes|true)$",
    re.IGNORECASE,
)
_CENSORED = re.compile(
    r"(right )?censor(ed)?|surviv(ed|or)|(still )?(alive|living)|live|active|lost to follow up"
    r"|(alive at )?(the )?end of (the )?study|study end(ed)?"
    r"|(dropped|slipped|shed|failed|removed) (collar|tag|transmitter)"
    r"|(collar|tag|transmitter|radio|battery) (drop(ped)?( off)?|slipped|shed|fail(ed|ure)|removed)"
)


def read_fates(
    path: Location,
    *,
    entry: str | None = None,
    exit: str | None = None,
    fate: str | None = None,
    dead: Values | None = None,
    by: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    **options: Unpack[TableOptions],
) -> Dataset:
    """Read animals that were followed from an entry to an exit, for `fit_fates`.

    The account lists each fate, with its number of animals and whether it counted as a death.

    Parameters
    ----------
    path, by, decimal, dates, sheet, separator, header, encoding, missing, where, skip_bad
        As in `read_counts`.
    entry, exit, fate : str, optional
        Columns, by name or by number from 1. Dates become years, and an empty fate means alive.
    dead : str, number or list, optional
        The fates that are deaths, besides plain words such as "dead". All others are censored.
        It is needed if the file has a fate that could be either, such as "harvest"; give
        ``"none"`` if no such fate is a death.

    Examples
    --------
    >>> read_fates("example:black-ducks").read["fates"]["dead"]
    {'animals': 18, 'death': True}
    """
    given = {"entry": entry, "exit": exit, "fate": fate}
    request = Request(_NAMES, given, by, decimal, dates, options)
    return dataset.read(path, request, partial(_to_dataset, dead=as_list(dead)))


def _to_dataset(table: Table, dead: list[str]) -> Dataset:
    table = rows.drop_ungrouped(_assign_columns(rows.select(table)))
    table = _read_times(rows.blank_codes(table, *_STAY))
    table, fates = _read_fates(table, dead)
    table = table.noting(*cautions.question_marks(table, "fate"))
    table = table.noting(*cautions.repeated_animals(table, table.values["entry"]))
    table = table.noting(*cautions.mixtures(table, names.SPECIES, "the same species"))
    table = times.in_years(table.noting(*cautions.far_times(table, *_STAY)), *_STAY)
    fitter = partial(fit_fates, unit=table.scale.unit)
    return dataset.assemble(table, fitter, _build, lambda part: times.span(part, *_STAY), fates)


def _assign_columns(table: Table) -> Table:
    """A name such as "death" could head a time or a fate, so the cells must suit the role too."""
    table = columns.assign_given(table, "fate", *_STAY)
    for role in [role for role in ("fate", *_STAY) if role not in table.roles]:
        dated = [n for n in table.free() if any(map(is_time, table.sample(n)))]
        others = [n for n in table.free() if n not in dated]
        numeric = [n for n in others if columns.holds_values(table, n)]
        named = partial(columns.candidates, table, role, True)
        found = named(others) if role == "fate" else named(dated) or named(numeric)
        if len(found) == 1:
            table = table.with_roles(**{role: found[0]})
        elif role in _STAY and not found and len(dated) == len(set(_STAY) - set(table.roles)):
            table = columns.assign_guess(table, role, dated[0])
        else:
            with advising([problem("see_events")] if role == "fate" and not found else []):
                raise columns.unclear(
                    table, "several_columns" if found else "no_clear_column", role
                )
    return table


def _read_times(table: Table) -> Table:
    cells = {role: table[role] for role in _STAY}
    table = times.read_stays(table, cells, optional=False, dated=False)
    backwards = table.values["exit"] < table.values["entry"]
    cause = problem("backwards", earlier="entry", later="exit")
    table = table.with_bad(backwards, np.column_stack([cells["entry"], cells["exit"]]), cause)
    caution = [] if MISSING.isdisjoint(map(folded, {*cells["exit"]})) else [problem("exit_needed")]
    with advising(caution):
        return rows.screen(table).noting(*caution)


def _key(fate: str) -> str:
    """Reduce a fate, so that its letter case, its punctuation and 1.0 for 1 do not count."""
    if not np.isnan(number := either_number(fate)):
        return f"{number:g}"
    if folded(fate) in MISSING - {"?"}:
        return ""
    return " ".join(re.findall(r"[^\W_]+", folded(fate))) or fate


def _read_fates(table: Table, dead: list[str]) -> tuple[Table, Problem]:
    """Find which animals `died`, and list the fates. One that could be either is asked about."""
    keys = each(table["fate"], _key, str)
    found, firsts, animals = np.unique(keys, return_index=True, return_counts=True)
    written = {key: key and fate for key, fate in zip(found, table["fate"][firsts], strict=True)}
    deaths, censored = _meanings(set(written), table.name("fate"), dead)
    unknown = [written[key] for key in written if key not in deaths | censored]
    if unknown and not dead:
        lines = table.lines[np.isin(table["fate"], unknown)]
        option = Option("dead", list(filter(_LIKE_A_DEATH.search, unknown)) or None)
        raise refusal("unknown_fates", lines, option=option, fates=unknown)
    if absent := [fate for fate in dead if _key(fate) not in {"", *written, *_DIED}]:
        if unknown:  # one of which may be the fate that was meant
            raise refusal("no_such_fate", fates=absent, held=list(written.values()))
        table = table.noting(problem("unused_dead", fates=absent))
    tally, entries = {}, []
    for (key, fate), count in zip(written.items(), animals.tolist(), strict=True):
        tally[fate] = {"animals": count, "death": key in deaths}
        entries.append(f"{count:,} {fate or 'empty'} ({'death' if key in deaths else 'censored'})")
    listing = problem("fates", data=tally, listing="; ".join(entries))
    return table.with_values(died=np.isin(keys, list(deaths))), listing


def _meanings(keys: set[str], heading: str, dead: list[str]) -> tuple[Set[str], Set[str]]:
    """Return the fates that are known to be deaths, and those that are known not to be."""
    named = set(map(_key, dead)) - {""}
    if not named and keys <= names.YES | names.NO | {""}:  # only the heading says what 1 means
        if (_DIED | {"event"}).intersection(words_of(heading)):
            return names.YES, names.NO | {""}
        if words("alive,survived,censored").intersection(words_of(heading)):
            return names.NO, names.YES | {""}
    return _DIED | named, {"", *filter(_CENSORED.fullmatch, keys)}


def _build(table: Table) -> Sample:
    entry, exit, died = (table.values[role] for role in ("entry", "exit", "died"))
    data = {"entry": entry, "exit": exit, "died": died}
    return Sample(table.lines, data, {"entries": entry, "exits": exit, "died": died})
