"""The exports of RevMan 5 and RevMan Web: their outcomes, settings and pooled rows."""

from collections import defaultdict
from dataclasses import dataclass, field

from ipwmeta.errors import InputError
from ipwmeta.io.tables.cells import fold, yes_or_no
from ipwmeta.io.tables.table import Row, Table
from ipwmeta.io.trials.columns.headers import meaning, measure_named, stated_level
from ipwmeta.io.trials.layout import Layout, add_column
from ipwmeta.io.trials.messages import RevManNote
from ipwmeta.io.trials.options import Options
from ipwmeta.io.trials.revman.cells import SHOWN, keep_used_cells, rough_value
from ipwmeta.io.trials.rows.filtering import choose

_ONLY_OUTCOME = "(unnamed)"

_ARM_ROLES = ("events", "mean", "sd", "total")
_ARM_HEADERS = {
    "RevMan 5": ("Events 1", "Mean 1", "SD 1", "Total 1", "Events 2", "Mean 2", "SD 2", "Total 2"),
    "RevMan Web": tuple(
        f"{arm} {what}" for arm in ("Experimental", "Control") for what in ("cases", "mean", "SD", "N")
    ),
}
# RevMan 5 fills these only in the rows of outcomes and subgroups.
_POOLED_ONLY = ("Data Type", "Statistical Method", "Effect Measure", "Analysis Model", "Q", "P(Q)", "df")


@dataclass
class _Outcome:
    rows: list[Row] = field(default_factory=list)
    measure: str = ""
    data_type: str = ""
    swapped: bool | None = None
    peto: bool = False
    # The name of each row's subgroup, by the row's number.
    subgroups: dict[int, str] = field(default_factory=dict)
    level: float | None = None


def revman_version(table: Table) -> str:
    """Return the version of RevMan that wrote the table, or nothing."""

    def has(*names: str) -> bool:
        return table.find(*names) is not None

    if has("GIV Mean") or (has("Analysis number") and has("Experimental N")):
        return "RevMan Web"
    numbered = has("Comparison Number", "Outcome Number") and has("Total 1", "Effect Estimate")
    named = has("Name") and (has("Data Type") or has("Effect Estimate")) and has("Total 1", "CI Start")
    return "RevMan 5" if numbered or named else ""


def read_revman(table: Table, convention: str, options: Options) -> tuple[Layout, str]:
    """Reduce the table to one outcome's trials, and return its layout and that outcome's name."""
    web = convention == "RevMan Web"
    outcomes = (
        _web_outcomes(table, by_subgroup=options.subgroup is not None) if web else _classic_outcomes(table)
    )
    outcomes = {name: found for name, found in outcomes.items() if found.rows}
    if not outcomes:
        raise InputError(f"This {convention} export has no rows of trials. Export it with the study data.")
    numbers = table.named("Analysis number" if web else "Outcome Number")
    trials = {row.number for found in outcomes.values() for row in found.rows}
    unnumbered = [row for row, number in zip(table.rows, numbers, strict=True) if not number]
    loose = [row.number for row in unnumbered if row.number in trials]
    if loose and any(numbers) and len(outcomes) > 1:
        table.cautions.append(RevManNote.UNNUMBERED_ROWS(rows=loose))
    name = choose(list(outcomes), options.outcome, "outcome")
    chosen = outcomes[name]
    table.rows = chosen.rows

    arm_roles = [arm + role for arm in ("", "control_") for role in _ARM_ROLES]
    headers = dict(zip(arm_roles, _ARM_HEADERS[convention], strict=True))
    headers |= {"o_minus_e": "O-E", "o_minus_e_variance": "Variance" if web else "Var"}
    headers |= dict(zip(SHOWN, ("Mean" if web else "Effect Estimate", "CI start", "CI end"), strict=True))
    headers |= {"effect": "GIV Mean", "se": "GIV SE", "subgroup": "Subgroup"} if web else {"se": "SE"}
    # The names, and columns that the user has added to the export.
    added = {"study", "n", "published", "unpublished", "registry_id"}
    roles = {
        m.role: p for p, h in reversed(list(enumerate(table.header))) if (m := meaning(h)) and m.role in added
    }
    roles |= {role: p for role, header in headers.items() if (p := table.find(header)) is not None}
    layout = Layout(roles, convention, measure_named(chosen.measure), chosen.level, set(roles))
    layout.swapped, layout.peto = chosen.swapped, chosen.peto or "peto" in chosen.measure.casefold()
    if len(outcomes) > 1:
        layout.choices["outcome"] = tuple(outcomes)
    if any(chosen.subgroups.values()):
        position = add_column(table, layout, "subgroup", "Subgroup")
        for row in table.rows:
            row.cells[position] = chosen.subgroups[row.number]
    keep_used_cells(table, layout, chosen.data_type, chosen.measure)
    if chosen.measure and layout.measure is None:
        table.notes.append(RevManNote.UNKNOWN_MEASURE(measure=chosen.measure))
    return layout, name.removeprefix(_ONLY_OUTCOME)


def _keys(table: Table, *headers: str) -> list[tuple[str, ...]]:
    """Return each row's numbers in these columns, with 1.0 as 1."""
    rows = zip(*map(table.named, headers), strict=True)
    return [tuple(f"{rough_value(cell):g}" if cell else "" for cell in cells) for cells in rows]


def _classic_outcomes(table: Table) -> dict[str, _Outcome]:
    keys = _keys(table, "Comparison Number", "Outcome Number", "Subgroup Number")
    marked = [any(cells) for cells in zip(*map(table.named, _POOLED_ONLY), strict=True)]
    names, types, measures, estimates, errors = map(
        table.named, ("Name", "Data Type", "Effect Measure", "Effect Estimate", "SE")
    )
    arms = zip(table.named("Total 1"), table.named("Total 2"), strict=True)
    totals = [rough_value(a) + rough_value(b) for a, b in arms]
    group_totals: dict[tuple[str, ...], float] = defaultdict(float)
    outcome_totals: dict[tuple[str, ...], float] = defaultdict(float)
    for key, total in zip(keys, totals, strict=True):
        group_totals[key] += total
        outcome_totals[key[:2]] += total
    swaps, methods = table.named("Swap event and non-event"), table.named("Statistical Method")
    subgroups: dict[tuple[str, ...], str] = {}
    outcomes: dict[str, _Outcome] = defaultdict(_Outcome)
    titles: dict[tuple[str, ...], str] = {}
    current, pooled = _ONLY_OUTCOME, 0
    for i, (row, key) in enumerate(zip(table.rows, keys, strict=True)):
        first = i == 0 or key != keys[i - 1]
        # Without the columns that mark them, pooled rows show by having no SE or by summing their group.
        sums = first and not errors[i] and totals[i] > 0 and 2 * totals[i] == group_totals[key]
        heads = first and key[2] == "0" and group_totals[key] == totals[i] < outcome_totals[key[:2]]
        lacks_se = estimates[i] and not errors[i] and any(errors) and (first or not any(key))
        is_pooled = marked[i] or sums or heads or lacks_se
        if key[1] == "0":
            continue
        if key[1]:
            title = f"{key[0]}.{key[1]} {names[i] if is_pooled else ''}".strip(". ")
            current = titles.setdefault(key[:2], title)
        elif types[i] or measures[i]:
            current = f"{len(outcomes) + 1} {names[i]}"
        found = outcomes[current]
        if is_pooled:
            pooled += 1
            found.measure, found.data_type = found.measure or measures[i], found.data_type or types[i]
            found.peto |= "peto" in methods[i].casefold()
            found.swapped = yes_or_no(swaps[i]) if found.swapped is None else found.swapped
            subgroups[key] = names[i] if key[2] not in ("", "0") else ""
        elif any(key) or totals[i] or estimates[i]:
            found.rows.append(row)
            found.subgroups[row.number] = subgroups.get(key, "")
    if pooled:
        table.notes.append(RevManNote.POOLED_ROWS(count=pooled))
    return outcomes


def _web_outcomes(table: Table, *, by_subgroup: bool) -> dict[str, _Outcome]:
    known: dict[str, str] = {}

    def titles(of: Table) -> list[str]:
        """Name each row's analysis as its first row does, going by its number if it has one."""
        numbers = [".".join(key).strip(".") for key in _keys(of, "Analysis group", "Analysis number")]
        pairs = zip(numbers, of.named("Analysis name"), strict=True)
        return [known.setdefault(number or name, f"{number} {name}".strip()) for number, name in pairs]

    outcomes: dict[str, _Outcome] = defaultdict(_Outcome)
    subgroup_only: dict[str, list[Row]] = defaultdict(list)
    current = _ONLY_OUTCOME
    for row, title, use in zip(table.rows, titles(table), table.named("Applicability"), strict=True):
        current = title or current
        # A trial that is split over subgroups has a further row for the overall result.
        if fold(use) != ("overallonly" if by_subgroup else "subgrouponly"):
            outcomes[current].rows.append(row)
        elif not by_subgroup:
            subgroup_only[current].append(row)
    for title, rows in subgroup_only.items():
        if outcomes[title].rows:
            table.notes.append(RevManNote.SUBGROUP_ROWS(outcome=title, count=len(rows)))
        else:
            outcomes[title].rows = rows
    if table.settings:
        fields = map(
            table.settings.named, ("Effect measure", "Data type", "Swap event and non-event", "Study CI")
        )
        for title, measure, data_type, swap, level in zip(titles(table.settings), *fields, strict=True):
            found = outcomes[title]
            found.measure, found.data_type = measure, data_type
            found.swapped, found.level = yes_or_no(swap), stated_level(level)
    return outcomes
