"""Which columns describe which arm, judged from all the headers together."""

import re
from collections import defaultdict

from ipwmeta.io.tables.cells import fold
from ipwmeta.io.tables.numbers import readings
from ipwmeta.io.tables.table import Table
from ipwmeta.io.trials.columns.arm_headers import ArmHeader, arm_header, bare_quantity, is_control
from ipwmeta.io.trials.columns.headers import Meaning, plain_meaning, unnumbered
from ipwmeta.io.trials.columns.roles import QUANTITIES
from ipwmeta.io.trials.layout import Layout
from ipwmeta.io.trials.messages import ColumnNote

_ARM_NAMES = re.compile(
    "(?:treatment|study)?(?:arm|group)(?:name)?|treat(?:ment)?(?:name)?|trt|t|intervention|drug"
    "|condition|allocation"
)
_RESULTS = {"events", "non_events", "percent", "mean"}


def arm_meanings(table: Table, layout: Layout) -> dict[int, Meaning]:
    """Return the role of each column that belongs to an arm, and name the arms in `layout`."""
    parts = _parts(table)
    quantities: dict[str, set[str]] = defaultdict(set)
    for part in parts.values():
        # Two sizes of one arm are "n" and "N".
        twice = part.quantity == "total" and "total" in quantities[part.arm]
        quantities[part.arm].add("events" if twice else part.quantity)
    prefixes = {"treated": "", "1": "", "control": "control_", "0": "control_", "2": "control_"}
    for number, named in (("2", ("control", "0")), ("1", ("treated",))):
        if any(quantities[number] & quantities[arm] & _RESULTS for arm in named):
            del prefixes[number]
    control = {q for arm, prefix in prefixes.items() if prefix for q in quantities[arm]} - {"arm"}
    # Arms named after their treatments have the control arm's columns.
    others = [arm for arm, own in quantities.items() if arm not in prefixes and own & _RESULTS]
    others = [arm for arm in others if arm.isdigit() or (control and quantities[arm] >= control)]
    if others and not (quantities["treated"] | quantities["1"]) & _RESULTS:
        prefixes[others.pop(0)] = ""
    prefixes |= {arm: f"arm{i}_" for i, arm in enumerate(others, start=3)}

    parts = {p: part for p, part in parts.items() if part.arm in prefixes}
    roles = {p: prefixes[part.arm] + part.quantity for p, part in parts.items()}
    mirrored = {q for q in control | {"arm"} if {q, f"control_{q}"} <= set(roles.values())}
    paired = len(mirrored - {"arm"}) >= 2 or ("events" in control and bool(mirrored - {"arm"}))
    for p, part in list(parts.items()):
        sure = part.quantity == "arm" or (paired and (part.quantity in mirrored or part.arm in others))
        if (part.weak and not sure) or (plain_meaning(table.header[p]) and _is_outranked(table, p, roles)):
            del parts[p], roles[p]
    for part in sorted(parts.values(), key=lambda part: part.quantity != "arm"):
        layout.arms[prefixes[part.arm]] = f"arm {part.arm}" if part.arm.isdigit() else part.arm
    layout.numbered_arms = layout.arms["control_"] != "control"
    roles |= _bare_roles(table, roles)
    _tell_n_from_total(table, roles)
    non_events = [table.header[p] for p, role in roles.items() if role == "non_events"]
    unsure = [header for header in non_events if re.search("no(?!n)", fold(header))]
    if unsure and "events" not in roles.values():
        table.cautions.append(ColumnNote.NON_EVENTS(column=unsure[0]))
    return {p: Meaning(role) for p, role in roles.items()}


def _parts(table: Table) -> dict[int, ArmHeader]:
    """Split the headers, going by the cells where a header names an arm and no quantity."""
    parts = {}
    for position, header in enumerate(table.header):
        part, plain = arm_header(unnumbered(header)), plain_meaning(header)
        if plain and plain.convention and plain.role.removeprefix("control_") in QUANTITIES:
            control, numbered = plain.role.startswith("control_"), re.search("[12]", header)
            arm = numbered[0] if numbered else "control" if control else "treated"
            part = ArmHeader(arm, plain.role.removeprefix("control_"))
        elif plain and plain.convention and plain.role in ("effect", "correlation"):
            continue
        elif not (plain or (part and part.quantity)):
            part = part or ArmHeader(header, "", weak=True)
            part = part._replace(quantity=_by_content(table.filled(position), part))
        if part and part.quantity:
            parts[position] = part
    # Beside no "ai", "CI" is a confidence interval.
    names = [fold(name) for name in table.header]
    return {p: part for p, part in parts.items() if names[p] != "ci" or "ai" in names}


def _by_content(cells: list[str], part: ArmHeader) -> str:
    if not cells:
        return ""
    if all(re.match(r"[\d., ]+/ ?\d|[\d.,]+ ?\(.*%", cell) for cell in cells):
        return "events"
    if all(re.fullmatch(r"\W?[\d.,]+ ?(?:\([\d., ]+\)|(?:±|\+/?-)[\d., ]+)", cell) for cell in cells):
        return "mean"
    if not any(map(readings, cells)):
        return "arm" if part.is_known or part.arm.isdigit() else ""
    # Networks of treatments are often coded 1, 2, 3 and so on.
    coded = all(cell.isdigit() for cell in cells) and len(set(cells)) <= len(cells) / 2
    return "arm" if coded and part.arm.isdigit() and max(map(len, cells)) <= 2 else ""


def _is_outranked(table: Table, position: int, roles: dict[int, str]) -> bool:
    """Whether another column has this one's role with more right, as "Se" has beside "Sc" and "SE"."""

    def shape(p: int) -> list[bool]:
        return [letter.isupper() for letter in table.header[p]]

    same = [p for p, role in roles.items() if role == roles[position] and p != position]
    controls = [shape(p) for p, role in roles.items() if role == f"control_{roles[position]}"]
    plain = plain_meaning(table.header[position])
    return (
        bool(same) and plain is not None and plain.role != roles[position] and shape(position) not in controls
    )


def _bare_roles(table: Table, roles: dict[int, str]) -> dict[int, str]:
    """Read "events", "mean" and so on as the treated arm's, or as each arm's if there is a row for each."""
    free = [p for p in range(len(table.header)) if p not in roles]
    bare = {p: quantity for p in free if (quantity := bare_quantity(unnumbered(table.header[p])))}
    taken = set(roles.values())
    if any(role.startswith("control_") and role != "control_arm" for role in taken):
        bare = {p: q for p, q in bare.items() if f"control_{q}" in taken and q not in taken}
        return bare if set(bare.values()) - {"total"} else {}
    names = [p for p, name in enumerate(table.header) if _ARM_NAMES.fullmatch(fold(name))]
    names = [p for p in names if len(set(table.filled(p))) > 1]
    if "control_arm" in taken and "arm" not in taken:
        return dict.fromkeys([p for p in names if p not in roles][:1], "arm")
    if not names or "control_arm" in taken:
        return {}
    for p, name in enumerate(table.header):
        cells = table.filled(p)
        if fold(name) in ("r", "x", "xi", "e") and all(cell.isdigit() for cell in cells):
            bare[p] = "events"
        elif bare.get(p) == "arm" or (
            bare.get(p) == "time" and fold(name) == "time" and len(set(cells)) <= len(cells) / 2
        ):
            del bare[p]
    sizes = {table.header[p] for p, q in bare.items() if q == "total"}
    if not (set(bare.values()) & _RESULTS or {"n", "N"} <= sizes):
        return {}
    # Of "arm" (1, 2) and "treatment" (Placebo, Aspirin), the second says more.
    best = max(
        names,
        key=lambda p: (any(map(is_control, set(table.filled(p)))), not any(map(readings, table.filled(p)))),
    )
    for p in [p for p, role in roles.items() if role == "arm"]:
        del roles[p]
    return bare | {best: "arm"}


def _tell_n_from_total(table: Table, roles: dict[int, str]) -> None:
    """Read "n" beside "N" or "Total" as the events, in an arm that has no other result."""
    for total in {role for role in roles.values() if role.endswith("total")}:
        arm, claims = total.removesuffix("total"), [p for p, role in roles.items() if role == total]
        small = [p for p in claims if re.search(r"(?<![A-Za-z])n(?![a-z]{2})", table.header[p])]
        if len(claims) == 2 and len(small) == 1 and not {arm + q for q in _RESULTS} & set(roles.values()):
            roles[small[0]] = f"{arm}events"
