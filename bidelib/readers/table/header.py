"""Guess which of a file's first rows is the header."""

import re
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from bidelib.readers.table.cells import (
    LIKE_A_VALUE,
    MISSING,
    either_number,
    is_time,
    is_value,
    plain,
    words_of,
)
from bidelib.readers.table.options import Request
from bidelib.readers.table.problems import refusal

TOTAL = re.compile(r"(grand |sub)?(totals?|sum|totaal|summe)\b[^\d]{0,20}|mean|average", re.I)
UNIT = re.compile(r"[(\[].*[)\]]")
_TIME_UNITS = {"yr", "yrs", "year", "years", "days"}
_COUNT_UNITS = {"n", "no", "number", "%", "percent", "animals", "individuals", "fish"}
_UNITS = {"time": _TIME_UNITS, "age": _TIME_UNITS, "count": _COUNT_UNITS, "size": _COUNT_UNITS}


def filled(cells: list[str]) -> int:
    """Count the cells that are not empty."""
    return len(cells) - cells.count("")


def shape(cells: list[str]) -> frozenset[int]:
    """Return the columns in which a row seems to have values."""
    return frozenset(n for n, cell in enumerate(cells) if cell and LIKE_A_VALUE.match(cell))


def is_total(cells: list[str]) -> bool:
    """Tell whether a row is labelled as a total or a mean."""
    first = cells[0] or next(filter(None, cells))
    return bool(TOTAL.fullmatch(first)) or (len(cells) > 1 and cells[1].casefold() == "total")


class Head(NamedTuple):
    """The first rows of a file, and what its rows of data look like."""

    rows: list[list[str]]
    known: Collection[str]  # names that columns may have
    shapes: list[frozenset[int]]
    numeric: frozenset[int]  # the commonest shape
    typical: int  # the first row of that shape
    width: int  # its filled cells

    def names(self, cells: list[str]) -> int:
        """Count the cells that are known names."""
        return sum(plain(cell) in self.known for cell in cells)

    def words_over_numbers(self, n: int) -> list[str]:
        """Return the words of a row that stand where the data have numbers."""
        cells = [self.rows[n][c] for c in self.numeric if c < len(self.rows[n])]
        return [cell for cell in cells if cell.casefold() not in MISSING and not is_value(cell)]


def guess(rows: list[list[str]], request: Request) -> tuple[int | None, int]:
    """Return the header's place among the rows, if there is one, and that of the row after it.

    A row of units that could pass for the header lies between the two.
    """
    shapes = [frozenset() if is_total(cells) else shape(cells) for cells in rows]
    known = request.known_names
    if not any(shapes):  # the data may be names with ticks
        for n, cells in enumerate(rows[:-1]):
            if filled(cells) > 2 and not known.isdisjoint(map(plain, cells)):
                return n, n + 1
        raise refusal("no_numbers")
    numeric = Counter(filter(None, reversed(shapes))).most_common(1)[0][0]
    typical = shapes.index(numeric)
    head = Head(rows, known, shapes, numeric, typical, filled(rows[typical]))
    # Rows that are only partly numbers are data with a fault, to be reported and not skipped.
    first = typical
    while first and shapes[first - 1] & numeric:
        first -= 1
    for top in (_of_labels(head), _of_names(head), _of_words(head), _above(head, first)):
        if top is not None:
            return top - _is_units(head, top, request), top + 1
    return None, first


def _of_labels(head: Head) -> int | None:
    """Years or classes across the top look like data, but only in the first row of numbers."""
    rows = head.rows
    n = next((n for n, cells in enumerate(rows[:-1]) if sum(map(is_value, cells)) > 1), None)
    if n is None:
        return None
    needed = max(filled(rows[n]) - 1, min(filled(rows[n]), 3))
    as_wide = [above for above in rows[:n] if len(above) <= len(rows[n]) + 1]
    if any(len(set(above) - {""}) >= needed for above in as_wide):
        return None  # that is the header, and these are data
    has_names = n < head.typical and head.names(head.words_over_numbers(n))
    return n if has_names or _are_labels(rows[n], rows[n + 1 : n + 50]) else None


def _are_labels(cells: list[str], below: list[list[str]]) -> bool:
    columns = [n for n, cell in enumerate(cells) if is_value(cell.rstrip("+"))]
    labels = [cells[n].rstrip("+") for n in columns]
    under = [row[n] for row in below for n in columns[:50] if n < len(row)]
    under = [cell for cell in under if cell.casefold() not in MISSING]
    numbers = np.array([either_number(label) for label in labels])
    steps = set(np.diff(numbers))
    if all(map(is_time, labels)) and 3 * sum(map(is_time, under)) < len(under):
        return len(cells) > 2 or steps == {1}
    if steps == {1} and len(labels) >= 3 + (len(labels) == len(cells)):
        return True
    over_marks = {cell.casefold() for cell in under} <= {"0", "1", "true", "false", "yes", "no"}
    return over_marks and len(set(numbers[numbers > 1])) > 1


def _of_names(head: Head) -> int | None:
    """Find a row with known names: one that spans the data, and then the one with the most."""

    def could_be(n: int, names: int) -> bool:
        cells = head.rows[n]
        return (
            head.names(cells) >= (2 if len(head.shapes[n]) == 1 else names)
            and filled(cells) >= min(head.width, 2)
            and bool(head.words_over_numbers(n))
            and not any(is_value(cells[c]) for c in head.shapes[n] & head.numeric)
        )

    found = []
    for n, cells in enumerate(head.rows[: head.typical]):
        if could_be(n, 1):
            wider = filled(cells) > head.width and len(cells) == len(head.rows[head.typical])
            found.append((wider or filled(cells) == head.width, head.names(cells), n))
        elif found and filled(cells) > 2 and any(map(is_value, cells)):
            break  # the data have begun, and a later N is a wind or an observer
    if found:
        return max(found)[-1]
    # Details such as "Exported, 2020-01-31" can have the shape of the data under them.
    for n, cells in enumerate(head.rows):
        if could_be(n, 2):
            return n
        if filled(cells) > 2 or 0 in head.shapes[n]:
            break
    return None


def _of_words(head: Head) -> int | None:
    """Find a full row of names such as "Birth date", over rows that lack some values."""
    for n, cells in enumerate(head.rows[: head.typical]):
        if len(cells) > 2 and not head.shapes[n] and head.shapes[n + 1]:
            named = sum(any(word in head.known for word in words_of(cell)) for cell in cells)
            under = head.rows[n + 1 : head.typical + 1]
            if named > 1 and all(len(row) == filled(cells) for row in under):
                return n
    return None


def _above(head: Head, first: int) -> int | None:
    """Take the row above the data, passing over rows in which every number is missing."""
    top = first - 1
    while top > 0 and not head.words_over_numbers(top) and len(head.rows[top]) >= head.width:
        top -= 1
    needed = max(head.width - 1, min(head.width, 2))
    return next((n for n in (top, first - 1) if n >= 0 and filled(head.rows[n]) >= needed), None)


def _is_units(head: Head, n: int, request: Request) -> bool:
    """Tell whether a row such as "(yr), (n)" only gives the units of the names above it."""
    cells, above = head.rows[n], head.rows[n - 1]
    if n == 0 or filled(above) < max(filled(cells), 2) or head.shapes[n - 1]:
        return False
    if all(UNIT.fullmatch(cell) for cell in cells if cell):
        return head.names(above) > 0 or head.names(cells) == 0
    # Two names such as "year, n" can serve as the header. But a second such as "fish" or "group"
    # would be taken for a label.
    can_serve = len(cells) == 2 and plain(cells[1]) not in request.vocabulary["id"]
    return not can_serve and are_bare_units(cells, above, request)


def are_bare_units(cells: list[str], names: list[str], request: Request) -> bool:
    """Tell a row such as "yr, birds, n": a unit suits the name above it, and the rest are words."""
    suited = any(
        plain(name) in request.vocabulary[role] and plain(cell) in units
        for name, cell in zip(names, cells, strict=False)
        for role, units in _UNITS.items()
    )
    others = set(map(plain, cells)) - _TIME_UNITS - _COUNT_UNITS
    return suited and others.isdisjoint(request.known_names) and not shape(cells) and cells != names
