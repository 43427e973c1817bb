"""Which column plays which role."""

from dataclasses import dataclass, field

from ipwmeta.io.tables.cells import is_missing
from ipwmeta.io.tables.table import Row, Table

#: What the roles of the treated arm and of the control arm begin with.
ARMS = ("", "control_")


def both(*quantities: str) -> tuple[str, ...]:
    """Return the roles of these quantities in the treated arm, and then in the control arm."""
    return tuple(arm + quantity for arm in ARMS for quantity in quantities)


TOTALS = both("total")


@dataclass
class Layout:
    """The position of the column in each role, and what is known about the whole table."""

    roles: dict[str, int] = field(default_factory=dict)
    convention: str = ""
    measure: str | None = None
    level: float | None = None
    # The roles that the user assigned, or a known export fixes, and that are therefore not questioned.
    settled: set[str] = field(default_factory=set)
    # The positions of columns that claim the same role and differ.
    rivals: dict[str, list[int]] = field(default_factory=dict)
    # Each arm's name in the headers, by what its roles begin with; and whether those are mere numbers.
    arms: dict[str, str] = field(default_factory=lambda: {"": "arm 1", "control_": "arm 2"})
    numbered_arms: bool = False
    # The rows whose estimates compare the control arm with the treated one.
    reversed_rows: set[int] = field(default_factory=set)
    # Whether the arms were put in order by their names, so that a column is not always the same arm's.
    arms_were_sorted: bool = False
    # What the options that pick rows or arms could be set to.
    choices: dict[str, tuple[str, ...]] = field(default_factory=dict)
    # The header of a column that gives every trial the same measure, by that measure.
    measure_columns: dict[str | None, str] = field(default_factory=dict)
    # RevMan's settings, where its export gives them.
    swapped: bool | None = None
    peto: bool = False

    def has(self, *roles: str) -> bool:
        """Whether all these roles are filled."""
        return all(role in self.roles for role in roles)

    def has_any(self, *roles: str) -> bool:
        """Whether any of these roles is filled."""
        return any(role in self.roles for role in roles)

    def drop(self, *roles: str) -> None:
        """Leave these roles' columns unread."""
        self.roles = {role: position for role, position in self.roles.items() if role not in roles}

    def recast(self, old: str, new: str) -> None:
        """Give a column another role."""
        self.roles[new] = self.roles.pop(old)

    @property
    def is_revman(self) -> bool:
        """Whether RevMan wrote the table."""
        return self.convention.startswith("RevMan")

    @property
    def has_limits(self) -> bool:
        """Whether there are confidence limits."""
        return self.has("lower", "upper") or self.has("interval")

    @property
    def has_a_row_for_each_arm(self) -> bool:
        """Whether a column names the arms, and each row holds the results of one."""
        two_arms = any(role.startswith("control_") for role in self.roles)
        return self.has("arm") and self.has_any("events", "percent", "mean") and not two_arms


def cell(row: Row, layout: Layout, role: str) -> str:
    """Return a row's cell in a role; blank if it is missing, or if no column has that role."""
    text = row.cells[layout.roles[role]] if layout.has(role) else ""
    return "" if is_missing(text) else text


def add_column(table: Table, layout: Layout, role: str, header: str) -> int:
    """Add an empty column in this role, and return its position."""
    layout.roles[role] = len(table.header)
    table.header.append(header)
    for row in table.rows:
        row.cells.append("")
    return layout.roles[role]
