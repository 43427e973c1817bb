"""From named arms, in any order or on rows of their own, to rows that compare a treatment with a control."""

from collections import defaultdict
from itertools import product
from typing import NamedTuple

from ipwmeta.errors import InputError
from ipwmeta.io.errors import ChoiceNeededError
from ipwmeta.io.tables.cells import is_missing
from ipwmeta.io.tables.table import Row, Table
from ipwmeta.io.trials.columns.arm_headers import is_control
from ipwmeta.io.trials.columns.roles import QUANTITIES
from ipwmeta.io.trials.forms import RESULTS
from ipwmeta.io.trials.forms.whole_trial import ESTIMATES
from ipwmeta.io.trials.layout import ARMS, Layout, add_column, cell
from ipwmeta.io.trials.messages import Question, RowNote
from ipwmeta.io.trials.names import NamedRows, trial_names
from ipwmeta.io.trials.options import Names, Options
from ipwmeta.io.trials.rows.filtering import spellings
from ipwmeta.notes import interface

#: As `treatment`, this takes every arm that is not a control.
ALL = "all"


class _Arm(NamedTuple):
    name: str
    cells: dict[str, str]


_Trial = tuple[Row, list[_Arm]]


def pair_arms(table: Table, layout: Layout, options: Options) -> None:
    """Rewrite the table with a row for each pair of arms that is to be compared, the treated arm first."""
    long, chosen = layout.has_a_row_for_each_arm, options.treatment is not None or options.control is not None
    if not (long or len(layout.arms) > 2 or layout.has("arm", "control_arm")):
        return _filter(table, layout, options)
    trials = _from_rows(table, layout) if long else [(row, _from_columns(row, layout)) for row in table.rows]
    names = spellings([arm.name for _, arms in trials for arm in arms])
    layout.choices |= dict.fromkeys(("treatment", "control"), tuple(names.values()))
    if not (long or chosen or len(layout.arms) > 2) and _columns_say_which(table, layout):
        return None
    layout.arms_were_sorted = True
    controls = _controls(table, layout, names, options)
    treated = _treated(names, controls, options.treatment)

    used = [q for q in QUANTITIES if any(layout.has(arm + q) for arm in layout.arms)]
    for role, quantity in ((arm + q, q) for arm in ARMS for q in used):
        if not layout.has(role):
            source = next(layout.roles[arm + quantity] for arm in layout.arms if layout.has(arm + quantity))
            add_column(table, layout, role, table.header[source])
    layout.drop(*(arm + q for arm in layout.arms.keys() - ARMS for q in QUANTITIES))
    table.rows, left_out = [], []
    for row, arms in trials:
        cells = row.cells + [""] * (len(table.header) - len(row.cells))
        if not all(arm.name for arm in arms) or not arms:
            table.rows.append(_unnamed(Row(row.number, cells), arms, table, layout, long=long))
            continue
        sides = [[arm for arm in arms if arm.name.casefold() in side] for side in (treated, controls)]
        if not all(sides):
            left_out.append(row)
        for pair in product(*sides):
            table.rows.append(Row(row.number, cells := list(cells)))
            for prefix, arm in zip(ARMS, pair, strict=True):
                for quantity in used:
                    cells[layout.roles[prefix + quantity]] = arm.cells.get(quantity, "")
            if not long and pair[1] is arms[0]:
                layout.reversed_rows.add(row.number)
    if len(layout.arms) > 2:
        layout.drop(*ESTIMATES)  # They do not say which two arms they compare.
    layout.arms = Layout().arms
    first, second = ([names[name] for name in names if name in side] for side in (treated, controls))
    table.notes.append(RowNote.ARMS_BY_NAME(treated=first, controls=second))
    if left_out:
        remarks = table.notes if chosen else table.cautions
        remarks.append(RowNote.OTHER_ARMS(rows=NamedRows(left_out, layout)))
    return None


def _arm(row: Row, layout: Layout, prefix: str) -> _Arm:
    cells = {q: text for q in QUANTITIES if (text := cell(row, layout, prefix + q))}
    unnamed = len(layout.arms) > 2 and not layout.has(f"{prefix}arm") and cells
    return _Arm(layout.arms[prefix] if unnamed else cells.get("arm", ""), cells)


def _from_columns(row: Row, layout: Layout) -> list[_Arm]:
    return [arm for prefix in layout.arms if (arm := _arm(row, layout, prefix)).cells]


def _from_rows(table: Table, layout: Layout) -> list[_Trial]:
    """Gather each trial's rows. What any of them says about the trial holds for all."""
    if not layout.has_any("study", "registry_id"):
        raise InputError(
            "The table has a row for each arm, so it needs a column 'study' that names the trials."
        )
    if layout.has("n") and not layout.has("total"):
        layout.recast("n", "total")
    groups = defaultdict(list)
    for name, row in zip(trial_names(table, layout), table.rows, strict=True):
        groups[name].append(row)
    trials = []
    for rows in groups.values():
        columns = zip(*(row.cells for row in rows), strict=True)
        cells = [next((text for text in column if not is_missing(text)), "") for column in columns]
        trials.append((Row(rows[0].number, cells), [_arm(row, layout, "") for row in rows]))
    return trials


def _unnamed(row: Row, arms: list[_Arm], table: Table, layout: Layout, *, long: bool) -> Row:
    """Keep a trial whose arms have no names, if it has no result to depend on them."""
    has_result = any(cell(row, layout, role) for role in RESULTS)
    if has_result or (long and not all(arm.cells.get("total") for arm in arms)) or len(arms) > 2:
        raise InputError(f"An arm has no name in {NamedRows([row], layout)}. Name each of the trial's arms.")
    if long and len(arms) == 2:
        row.cells[layout.roles["control_total"]] = arms[1].cells["total"]
    elif long:
        # A lone row without an arm gives the size of the whole trial.
        if not layout.has("n"):
            add_column(table, layout, "n", table.header[layout.roles["total"]])
            row.cells.append("")
        row.cells[layout.roles["n"]], row.cells[layout.roles["total"]] = arms[0].cells["total"], ""
    return row


def _columns_say_which(table: Table, layout: Layout) -> bool:
    """Whether the first arm can stand as the treated one throughout, whatever its name."""
    first, second = (spellings([cell(row, layout, f"{arm}arm") for row in table.rows]) for arm in ARMS)
    if not layout.numbered_arms:
        odd = [row for row in table.rows if _looks_swapped(*(cell(row, layout, f"{arm}arm") for arm in ARMS))]
        if odd:
            question = Question.CONTROL_FIRST(rows=NamedRows(odd, layout))
            raise ChoiceNeededError(question, "control", (first | second).values())
    elif first.keys() & second.keys() or any(map(is_control, first | second)):
        return False
    if first and second:
        remarks = table.cautions if layout.numbered_arms else table.notes
        remarks.append(RowNote.ARMS_BY_ORDER(treated=[*first.values()], controls=[*second.values()]))
    return True


def _looks_swapped(treated: str, control: str) -> bool:
    return bool(control) and len(treated) > 1 and is_control(treated) and not is_control(control)


def _named(wanted: Names, names: dict[str, str], option: str) -> set[str]:
    asked = [str(name).strip() for name in (wanted if isinstance(wanted, list | tuple | set) else [wanted])]
    for name in asked or [""]:
        if name.casefold() not in names:
            raise ChoiceNeededError(Question.NO_SUCH_ARM(what=option, name=name), option, names.values())
    return {name.casefold() for name in asked}


def _controls(table: Table, layout: Layout, names: dict[str, str], options: Options) -> set[str]:
    if options.control is not None:
        return _named(options.control, names, "control")
    given = options.treatment not in (None, ALL, [ALL])
    others = names.keys() - (_named(options.treatment, names, "treatment") if given else set())
    found = {name for name in others if is_control(name) or (name == "0" and names.keys() == {"0", "1"})}
    if found or (given and len(others) == 1):
        return found or others
    roles = [arm + q for arm in layout.arms if arm not in ARMS for q in QUANTITIES]
    third = [table.header[layout.roles[role]] for role in roles if layout.has(role)]
    further = third and not layout.has("arm")
    problem = Question.FURTHER_ARM(columns=third) if further else Question.WHICH_CONTROL()
    raise ChoiceNeededError(problem, "control", (names[name] for name in names if name in others))


def _treated(names: dict[str, str], controls: set[str], wanted: Names) -> set[str]:
    others = {name: spelling for name, spelling in names.items() if name not in controls}
    if wanted is None and len(others) > 1:
        raise ChoiceNeededError(Question.WHICH_TREATMENT(), "treatment", others.values())
    if wanted is None or (wanted in (ALL, [ALL]) and ALL not in others):
        return set(others)
    return _named(wanted, others, "treatment")


def _filter(table: Table, layout: Layout, options: Options) -> None:
    """In a table that names only one of its two arms, keep the rows with the chosen name."""
    for arm, option in zip(ARMS, ("treatment", "control"), strict=True):
        wanted: Names = getattr(options, option)
        names = spellings([cell(row, layout, f"{arm}arm") for row in table.rows])
        if len(names) > 1:
            layout.choices[option] = tuple(names.values())
        if wanted is not None and not names:
            name = interface().option(option)
            raise InputError(f"No column names the {option} of each trial. Leave {name} unset, or add one.")
        if wanted not in (None, ALL, [ALL]):
            kept = _named(wanted, names, option) | {""}
            table.rows = [row for row in table.rows if cell(row, layout, f"{arm}arm").casefold() in kept]
            table.notes.append(RowNote.FILTERED(what=option, names=[names[n] for n in names if n in kept]))
        elif names:
            header = table.header[layout.roles.pop(f"{arm}arm")]
            if len(names) > 1:
                table.notes.append(RowNote.POOLED_ACROSS(column=header, names=[*names.values()]))
