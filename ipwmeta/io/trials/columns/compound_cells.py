"""Cells that hold two or three numbers, such as "12/80", "10.2 (4.1)" and "0.72 (0.49 to 1.06)"."""

import re

from ipwmeta.io.errors import ColumnsError
from ipwmeta.io.tables.cells import is_missing, plain_signs
from ipwmeta.io.tables.numbers import readings
from ipwmeta.io.tables.table import Table
from ipwmeta.io.trials.layout import Layout, add_column
from ipwmeta.io.trials.messages import Question

_NUMBER = r"[+-]? ?[\d.,]*\d"
_COUNT = r"\d[\d.,' ]*?"
_FRACTION = rf"(?P<events>{_COUNT}) ?(?:/|of|out of) ?(?P<total>{_COUNT})"
_EVENTS = [
    re.compile(pattern)
    for pattern in (
        rf"(?:{_FRACTION})(?: ?\((?P<percent>{_COUNT}) ?%?\))?",
        rf"(?P<percent>{_COUNT}) ?%? ?\({_FRACTION}\)",
        rf"(?P<events>{_COUNT}) ?\((?P<percent>{_COUNT}) ?%?\)",
        rf"(?P<percent>{_COUNT}) ?%(?: ?\((?P<events>{_COUNT})\))?",
    )
]
_VERSUS = re.compile(r" (?:vs?\.?|versus) ", re.I)
_MEAN = re.compile(rf"(?P<mean>{_NUMBER}) ?(?:[(\[]|±|\+/?-) ?±? ?(?P<spread>[\d.,]*\d) ?[)\]]?")
_LIMITS = re.compile(rf"(?:95 ?% ?CI:? ?)?({_NUMBER})(?: ?(?:to|;|-) ?|, |,(?=[+-]?\d+\.))({_NUMBER})", re.I)


def split_cells(table: Table, layout: Layout) -> None:
    """Give each number in such cells a column and a role of its own."""
    for arm in layout.arms:
        for position in {layout.roles[arm + q] for q in ("events", "percent") if layout.has(arm + q)}:
            _split(table, layout, arm, position, _EVENTS)
        if layout.has(f"{arm}mean"):
            _split(table, layout, arm, layout.roles[f"{arm}mean"], [_MEAN])
    _split_limits(table, layout)
    _split_comparison(table, layout)


def _split(table: Table, layout: Layout, arm: str, position: int, patterns: list[re.Pattern[str]]) -> None:
    texts = [plain_signs(cell[:200]) for cell in table.column(position)]
    found = [next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None) for text in texts]
    if not any(found):
        return
    header, names = table.header[position], {}
    if patterns == [_MEAN]:
        names["spread"] = _spread(table, layout, arm, position)
    # The user may have given the one column several roles. Its first keeps it, and the others get their own.
    roles = [arm + quantity for quantity in ("events", "percent", "total", "mean", "sd", "mean_se")]
    layout.drop(*[role for role in roles if layout.roles.get(role) == position][1:])
    for row, match in zip(table.rows, found, strict=True):
        if match:
            row.cells[position] = ""
        for quantity, text in match.groupdict().items() if match else ():
            role = arm + names.get(quantity, quantity)
            if text is None:
                continue
            target = layout.roles[role] if layout.has(role) else add_column(table, layout, role, header)
            other = row.cells[target]
            if readings(other) and not set(readings(other).values()) & set(readings(text).values()):
                question = Question.CELLS_DIFFER(
                    row=row.number, column=header, text=text, other=table.header[target], other_text=other
                )
                raise ColumnsError(question, {role: header})
            row.cells[target] = text


def _spread(table: Table, layout: Layout, arm: str, position: int) -> str:
    """Say whether the second number in "10.2 (4.1)" is a standard deviation or a standard error."""
    header = table.header[position]
    for quantity, words in (("sd", "sd|s\\.d|deviation"), ("mean_se", "se|sem|s\\.e|error")):
        in_header = re.search(rf"(?:{words})(?![a-z])", header, re.I)
        assigned = layout.settled & {f"{arm}sd", f"{arm}mean_se"}
        if layout.roles.get(arm + quantity) == position or (in_header and not assigned):
            return quantity
    question = Question.SD_OR_SE(column=header, other=f"{arm}mean_se")
    raise ColumnsError(question, {f"{arm}mean": header, f"{arm}sd": header})


def _split_comparison(table: Table, layout: Layout) -> None:
    """Take the arms' names from cells such as "Aspirin vs placebo"."""
    if layout.is_revman or layout.has("arm", "control_arm") or layout.has_a_row_for_each_arm:
        return
    for position, header in enumerate(list(table.header)):
        sides = [_VERSUS.split(text) for text in table.column(position)]
        free = position not in layout.roles.values() or position == layout.roles.get("control_arm")
        if free and {len(names) for names in sides if names != [""]} == {2}:
            columns = [add_column(table, layout, role, header) for role in ("arm", "control_arm")]
            for row, names in zip(table.rows, sides, strict=True):
                row.cells[columns[0]], row.cells[columns[1]] = names[0], names[-1]
            layout.numbered_arms = False
            return


def _split_limits(table: Table, layout: Layout) -> None:
    """Take limits from cells such as "0.49 to 1.06" and "0.72 (0.49–1.06)"."""
    if layout.has("lower", "upper"):
        layout.drop("interval")
        return
    for role in ("ratio", "effect"):
        cells = table.column(layout.roles.get(role))
        if any(cell.endswith((")", "]")) for cell in cells):
            layout.roles.setdefault("interval", layout.roles[role])
    if (position := layout.roles.get("interval")) is None:
        return
    shared = position in (layout.roles.get("effect"), layout.roles.get("ratio"))
    lower, upper = (add_column(table, layout, role, table.header[position]) for role in ("lower", "upper"))
    for _, cells in table.rows:
        text = plain_signs(cells[position][:200])
        parts = re.fullmatch(r"([^(\[]*?) ?[(\[] ?(.*?) ?[)\]]", text)
        estimate, inside = parts.groups() if parts else ("", text)
        if limits := _LIMITS.fullmatch(inside):
            cells[lower], cells[upper] = limits.groups()
            cells[position] = estimate if shared else cells[position]
        elif not (is_missing(text) or (shared and readings(text))):
            cells[lower] = cells[position]
