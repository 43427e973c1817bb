"""The user's say in which column plays which role."""

from collections import defaultdict
from collections.abc import Mapping
from numbers import Integral

from ipwmeta import _checks
from ipwmeta.errors import InputError
from ipwmeta.io.tables.cells import fold
from ipwmeta.io.tables.table import Table
from ipwmeta.io.trials.columns.headers import meaning
from ipwmeta.io.trials.columns.roles import QUANTITIES, ROLES
from ipwmeta.io.trials.forms import FORMS
from ipwmeta.io.trials.forms.whole_trial import LIMITS
from ipwmeta.io.trials.layout import ARMS, Layout, both
from ipwmeta.notes import listing, quoted

Columns = Mapping[str, str | int | None]

# Quantities that can share a cell, as in "12/80", "12 (15%)" and "10.2 (4.1)".
_SHARING = [
    {arm + q for q in shared}
    for arm in ARMS
    for shared in (("events", "percent", "total"), ("mean", "sd"), ("mean", "mean_se"))
]


def can_share(*roles: str) -> bool:
    """Whether one column can have all these roles, because a cell can hold their numbers together."""
    return any(shared.issuperset(roles) for shared in _SHARING)


def chosen_columns(table: Table, columns: Columns | None) -> dict[str, int | None]:
    """Turn the ``columns`` option into positions. None switches a role off."""
    if columns is None:
        return {}
    if not isinstance(columns, Mapping):
        raise InputError("columns must map roles to headers, such as {'se': 'Std Err'}.")
    chosen = {_role(role): _position(table, c) for role, c in columns.items()}
    uses = defaultdict(set)
    for role, position in chosen.items():
        if position is not None and role not in ("interval", "study"):
            uses[position].add(role)
    for position, roles in uses.items():
        if len(roles) > 1 and not can_share(*roles):
            raise InputError(f"The column {quoted(table.header[position])} is given two roles. Give it one.")
    return chosen


def _role(name: str) -> str:
    """Return the role called `name`, or the one that a header such as "sei" stands for."""
    found = None if name in ROLES or not isinstance(name, str) else meaning(name)
    return found.role if found else _checks.choice(name, ROLES, "role in columns")


def _position(table: Table, column: str | int | None) -> int | None:
    if column is None:
        return None
    if str(column) in table.header:
        return table.header.index(str(column))
    alike = [p for p, name in enumerate(table.header) if fold(name) == fold(str(column))]
    if len(alike) == 1:
        return alike[0]
    if isinstance(column, Integral) and 1 <= column <= len(table.header):
        return int(column) - 1
    raise InputError(
        f"There is no column {quoted(column)}. The columns are {listing(table.header, limit=40)}."
    )


def apply_choices(table: Table, layout: Layout, chosen: Mapping[str, int | None]) -> None:
    """Put the user's assignments in place of any that they contradict."""
    given = {role: position for role, position in chosen.items() if position is not None}
    owner = {layout.roles.get(arm + quantity): arm for arm in layout.arms for quantity in QUANTITIES}
    if any(owner.get(given[arm + q], arm) != arm for arm in ARMS for q in QUANTITIES if arm + q in given):
        # The user has said which arm is which, so the arms' names and any further arms have no say.
        layout.drop(*both("arm"), *(arm + q for arm in layout.arms.keys() - ARMS for q in QUANTITIES))
        layout.arms = Layout().arms
    layout.drop(*chosen, *(r for r, p in layout.roles.items() if p in given.values() and r != "study"))
    layout.rivals = {
        role: left
        for role, positions in layout.rivals.items()
        if role not in chosen and (left := [p for p in positions if p not in given.values()])
    }
    layout.roles |= {role: positions[0] for role, positions in layout.rivals.items()}
    alternatives: list[list[tuple[str, ...]]] = [
        [("effect",), ("ratio",)],
        [("se",), ("variance",), LIMITS, ("p",)],
    ]
    alternatives += [[(f"{arm}sd",), (f"{arm}mean_se",)] for arm in ARMS]
    alternatives += [[(f"{arm}events",), (f"{arm}percent",)] for arm in ARMS]
    for groups in alternatives:
        if any(role in given for group in groups for role in group):
            layout.drop(*(role for group in groups if not given.keys() & group for role in group))
    layout.roles |= given
    layout.settled |= given.keys()
    found = meaning(table.header[given["effect"]]) if "effect" in given else None
    if found and found.role == "ratio":
        # Pointing at a column headed "OR" says where the effect is, not that it holds logarithms.
        layout.recast("effect", "ratio")


def keep_form(layout: Layout, name: str) -> None:
    """Leave the other forms of result unread."""
    layout.drop(*{role for form in FORMS.values() for role in form.roles()} - {*FORMS[name].roles()})
