"""The cells of a RevMan export that hold data. It writes zeros in all the others."""

import re

from ipwmeta.io.tables.cells import fold
from ipwmeta.io.tables.numbers import readings
from ipwmeta.io.tables.table import Row, Table
from ipwmeta.io.trials.forms.two_arms import Counts, Means
from ipwmeta.io.trials.forms.whole_trial import OMinusE
from ipwmeta.io.trials.layout import TOTALS, Layout, both, cell
from ipwmeta.io.trials.messages import RevManNote
from ipwmeta.io.trials.names import NamedRows
from ipwmeta.measures import MEASURES

#: RevMan's own estimate and limits. These roles are not the user's to assign.
SHOWN = ("shown", "shown_lower", "shown_upper")
_COUNTS, _MEANS, _O_MINUS_E = Counts.roles(), Means.roles(), OMinusE.roles()


def rough_value(text: str) -> float:
    """Return enough of a cell's value to tell used cells from unused ones."""
    return max(readings(text).values(), key=abs, default=0.0)


def keep_used_cells(table: Table, layout: Layout, data_type: str, measure: str) -> None:
    """Drop the columns that an outcome does not use, and the trials for which it holds no result."""

    def used(*roles: str) -> bool:
        return any(rough_value(text) for role in roles for text in table.column(layout.roles.get(role)))

    kind, web = fold(data_type)[:3], layout.convention == "RevMan Web"
    of_arms = kind in ("dic", "con", "") or (web and kind[0] != "o")
    entered = web and used("effect") and kind not in ("dic", "con")
    if kind not in ("dic", "con") and used("o_minus_e") and not (not kind and _is_peto(table, layout)):
        layout.drop(*_COUNTS, *_MEANS)
    elif of_arms and used(*both("sd")) and kind != "dic":
        layout.drop(*_COUNTS, *_O_MINUS_E)
    elif of_arms and (used(*_COUNTS) or (used(*TOTALS) and not (entered or used("shown") or used(*_MEANS)))):
        layout.drop(*_MEANS, *_O_MINUS_E)
    else:
        layout.drop(*_COUNTS, *_MEANS, *_O_MINUS_E)
        entered = web and used("se")
        if not entered and layout.has("shown"):
            # What RevMan displays is a ratio itself, although its SE is that of the logarithm.
            is_ratio = MEASURES[layout.measure or "effect"].is_ratio or re.search(r"(?i)\bratios?\b", measure)
            layout.drop("effect", *["se"] * web)
            for old, new in zip(SHOWN, ("ratio" if is_ratio else "effect", "lower", "upper"), strict=True):
                if layout.has(old):
                    layout.recast(old, new)
            layout.settled.discard("effect")
            entered = True
    if not entered:
        layout.drop("effect", "se")
    _blank_zeros(table, layout)


def _is_peto(table: Table, layout: Layout) -> bool:
    """Whether O − E was worked out from counts, as it is for Peto's odds ratio."""
    counts = [
        [rough_value(cell(row, layout, r)) for r in (*both("events", "total"), "o_minus_e")]
        for row in table.rows
    ]
    return all(
        n1 + n2 > 0 and abs(a - n1 * (a + c) / (n1 + n2) - oe) < 0.01 for a, n1, c, n2, oe in counts if oe
    )


def _blank_zeros(table: Table, layout: Layout) -> None:
    """Blank each form of result that a 0 makes unusable in a row, and leave out rows that have no other."""
    spread = "upper" if layout.has("ratio") and not layout.has("se") else "se"
    # The cells of each form, and those of them that cannot be 0.
    forms = [
        (_COUNTS, TOTALS),
        (_MEANS, (*both("sd"), *TOTALS)),
        (_O_MINUS_E, _O_MINUS_E[1:]),
        (("effect", "ratio", "se", "lower", "upper"), (spread,)),
    ]
    kept: list[Row] = []
    dropped: list[Row] = []
    for row in table.rows:
        texts = {role: cell(row, layout, role) for role in layout.roles}
        zeros = {role for role, text in texts.items() if readings(text) and not rough_value(text)}
        if {"lower", "upper"} <= zeros:
            zeros.add("se")
        if any(rough_value(cell(row, layout, role)) == 1 for role in TOTALS):
            zeros.add("sd")  # One participant has no spread.
        gone = [role for cells, needed in forms if zeros & {*needed} for role in cells if texts.get(role)]
        for role in {*gone, *zeros & {*TOTALS}}:
            row.cells[layout.roles[role]] = ""
        left = any(cell(row, layout, role) for cells, _ in forms for role in cells)
        status = cell(row, layout, "published") or cell(row, layout, "unpublished")
        (dropped if gone and not (left or status) else kept).append(row)
    table.rows = kept
    if dropped:
        table.cautions.append(RevManNote.UNUSABLE_ROWS(rows=NamedRows(dropped, layout)))
