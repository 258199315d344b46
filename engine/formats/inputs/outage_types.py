"""Which outages in a log were forced, going by the words that it has for them."""

import re

import numpy as np

from engine.errors import InputWarning, counted, excerpt, listing
from engine.formats.tables.reader import Sheet

_NOT_PLANNED = re.compile(r"\b(un|non|not)[- ]?(plan(ned)?|sched\w*)")
_NOT_FORCED = re.compile(r"\b(un|non|not)[- ]?(forced|auto\w*|emergency|urgent)")
_FORCED = re.compile(r"^(f|fo|u)$|\b(forced|auto|emerg|urgent|fault|trip|error|fail)")
_PLANNED = re.compile(r"^(p|po|mo|s)$|\b(pre-?)?plan(ned)?\b|\bsched")
_WORK = re.compile(r"\b(maint|construction|operational|manual|routine)")  # planned, unless forced
_CANCELLED = re.compile(r"(cancell?ed|withdrawn|denied|rejected)$")
_PLANNED_CAUSE = re.compile(r"(?i)(planned|scheduled|routine)\b|(maintenance|construction)$")


def guess_type(sheet: Sheet) -> None:
    """For `read_sheet`: the type is the column that most often says planned or forced."""

    def telling(column: str | int) -> int:
        return sum(len(cell) > 2 and bool(_nature(cell)) for cell in sheet.cells(column))

    def names_types(at: int) -> bool:  # and is no column of remarks
        cells = set(sheet.cells(at))
        return all(len(cell.split()) <= 3 for cell in cells) and any(
            re.match(r"(?i)(un)?(plan|sched)|forced", cell) for cell in cells
        )

    free = [at for at in range(len(sheet.headings)) if at not in sheet.found.values()]
    best = max(filter(names_types, free), key=telling, default=None)
    if best is not None and telling(best) > telling("type"):
        sheet.found["type"] = best
        sheet.rivals.pop("type", None)
        sheet.notes.append(f"{excerpt(sheet.heading(best))} is taken as the type of outage.")


def drop_unforced(sheet: Sheet) -> None:
    """Leave out planned and cancelled outages. One whose type does not tell is kept, with a warning."""
    states = [at for at, heading in enumerate(sheet.headings) if "stat" in heading.casefold()]
    cancelled = [
        any(_CANCELLED.match(cell.casefold()) for cell in cells)
        for cells in zip(sheet.cells("type"), *map(sheet.cells, states), strict=True)
    ]
    sheet.drop(cancelled, "they were cancelled")
    natures = np.array([_nature(kind) for kind in sheet.texts("type")])
    planned = sheet.flags("planned", False) | ~sheet.flags("forced", True) | (natures == "planned")
    flagged = bool({"planned", "forced"} & set(sheet.found))
    if not flagged:
        by_cause = [bool(_PLANNED_CAUSE.match(cause)) for cause in sheet.texts("cause")]
        planned |= (natures == "") & by_cause
    sheet.drop(planned, "planned outages start no cascades and need no repair")
    kinds = list(filter(None, sheet.texts("type")))
    sure = [kind for kind in kinds if flagged or _nature(kind) == "forced"]
    if unsure := sorted(set(kinds) - set(sure)):
        sheet.notes.append(
            InputWarning(
                "Taken as forced, though the type does not settle it: "
                f"{counted(len(kinds) - len(sure), 'outage')} of type {listing(unsure, 12)}."
            )
        )
    if sure:
        sheet.notes.append(
            f"Taken as forced: {counted(len(sure), 'outage')} of type "
            f"{listing(sorted(set(sure)), 12)}."
        )


def _nature(kind: str) -> str:
    """One of "forced", "planned", "both", and "" for a type that says neither."""
    words = _NOT_FORCED.sub("routine", kind.casefold().replace("_", " "))
    words = _NOT_PLANNED.sub("forced", words)
    if _FORCED.search(words):
        return "both" if _PLANNED.search(words) else "forced"
    return "planned" if _PLANNED.search(words) or _WORK.search(words) else ""
