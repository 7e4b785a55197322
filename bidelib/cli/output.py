"""What a fitting command prints: text for people, JSON, or tidy rows as CSV."""

import csv
import io
import json
import math
import re
from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from bidelib.fit import Fit, comparison, report
from bidelib.readers import Dataset
from bidelib.readers.table.dates import MONTHS
from bidelib.tables import Table, cell

# The estimates that answer a command's question, and so go in the table of groups.
_MAIN_ESTIMATES = ("growth", "birth", "death", "survival", "capture", "mean")
_WIDER = "*"
_MONTH = "|".join([*MONTHS, *(month[:3] for month in MONTHS), "sept"])
# What a spreadsheet would run as a formula, or would rewrite as a date or another number.
_NOT_KEPT_AS_TEXT = re.compile(
    rf"""
    \s*[=+\-@].* | [\t\r].*                 # =1+1, @SUM(A1)
    | 0\d+ | \d{{12,}} | \d*\.\d*0          # 007, a tag of 15 digits, 1.10
    | [\d.]+e[+-]?\d+                       # 3E2
    | [\d.,]+\s?[%€] | [$€£][\d.,]+ | \([\d.,]+\)  # 5%, $5, (3)
    | \d+([-/:, ]\d+)+                      # 3-4, 2019/05, 1:2, 1,000, 1 1/2
    | [\d:]+\s?[ap]m | true | false         # 3 PM
    | (?P<day>\d+[- ]?)?(?:{_MONTH})
      (?(day)([- ]\d+)?|[- ]?\d+(,?\s\d+)?)  # 2-Sep, MARCH1, March 3, 2019
    """,
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)


class Result(NamedTuple):
    """One group's fit, and its table of models if ``--compare`` was given."""

    fit: Fit
    models: pd.DataFrame | None


def as_text(data: Dataset, results: dict[str, Result], failed: dict[str, str]) -> str:
    """Say once what was read, give each fit, and end with a table of any groups."""
    blocks = [report.text([report.Section(paragraphs=tuple(data.account))])]
    for fit, models in results.values():
        own_lines = fit.presentation.account[len(data.account) :]
        words = replace(fit.presentation, account=own_lines)
        blocks.append(repr(replace(fit, warnings=[], presentation=words)))
        if models is not None:
            blocks.append(report.text([comparison.as_section(models)]))
    if data.groups and results:
        blocks.append(report.text([_table_of_groups(results, failed)]))
    return "\n\n".join(blocks)


def _table_of_groups(results: dict[str, Result], failed: dict[str, str]) -> report.Section:
    fits = {group: result.fit for group, result in results.items()}
    meanings = ((fit.presentation.meanings, fit.estimates.index) for fit in fits.values())
    printed = list(
        dict.fromkeys(name for names, made in meanings for name in names if name in made)
    )
    names = [name for name in printed if name in _MAIN_ESTIMATES][:3]
    split = not names or names == ["capture"]  # survival has a value for each period
    if split:
        names = printed[:2]
    rows = [
        [group, *(_with_interval(fit, name) for name in names), _failures(fit)]
        for group, fit in fits.items()
    ]
    rows += [[group, *["–"] * len(names), "not fitted"] for group in failed]
    table = Table(["group", *names, "tests failed"], rows)
    level = next(iter(fits.values())).level or math.nan
    title = f"All groups: estimates and {100 * level:g}% intervals"
    if any(entry.endswith(_WIDER) for row in rows for entry in row[1:]):
        title += (
            f"\n{_WIDER} A wider interval, which allows for overdispersion, is in that group's fit."
        )
    if split and len(printed) > len(names):
        title += "\nThe other estimates are in each group's fit, and in the rows of --csv."
    return report.Section(title, table)


def _with_interval(fit: Fit, name: str) -> str:
    if name not in fit.estimates.index:
        return "–"
    estimate, se, low, high = fit.estimates.loc[name].to_numpy(dtype=float)
    if math.isnan(low):
        return cell(estimate, "#.3g")
    text = "{} ({}, {})".format(*(cell(value, "#.3g") for value in (estimate, low, high)))
    inflated = report.is_inflated(name, se, fit.statistics)
    return text + _WIDER * (inflated and report.has_inflated_limits(name, fit.statistics))


def _failures(fit: Fit) -> str:
    made = [test for test in fit.tests if test.passed is not None]
    return f"{sum(test.failed for test in made)} of {len(made)}" if made else "not tested"


def as_json(data: Dataset, results: dict[str, Result], failed: dict[str, str]) -> str:
    """Give each fit in full, with what was read."""
    groups = {
        name: fit.to_dict() | ({} if models is None else {"models": comparison.as_rows(models)})
        for name, (fit, models) in results.items()
    }
    whole = {"groups": groups, "failed": failed} if data.groups else groups[""]
    return json.dumps(whole | {"read": data.read}, indent=2)


def as_csv(data: Dataset, results: dict[str, Result], failed: dict[str, str]) -> str:
    """Give a row for each estimate of each group. An undefined number is an empty cell."""
    rows: list[list[Any]] = [["group", "name", "estimate", "se", "low", "high"]]
    for group, (fit, _) in results.items():
        for name, *values in fit.estimates.itertuples():
            numbers = ["" if math.isnan(value) else value for value in values]
            rows.append([_kept_as_text(group), name, *numbers])
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(row if data.groups else row[1:] for row in rows)
    return text.getvalue().removesuffix("\n")


def _kept_as_text(name: str) -> str:
    """Put an apostrophe, a spreadsheet's mark for text, before a name that it would change."""
    return f"'{name}" if _NOT_KEPT_AS_TEXT.fullmatch(name) else name


FORMS = {"text": as_text, "json": as_json, "csv": as_csv}


def warnings(results: dict[str, Result]) -> list[str]:
    """Return the warnings by group; one that every group has is given once."""
    tally = Counter(warning for fit, _ in results.values() for warning in set(fit.warnings))
    lines = (
        warning if tally[warning] == len(results) else f"group {name}: {warning}"
        for name, (fit, _) in results.items()
        for warning in fit.warnings
    )
    return list(dict.fromkeys(lines))
