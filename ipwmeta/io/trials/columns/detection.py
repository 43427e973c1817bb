"""Giving the columns their roles, by their headers and by what they hold."""

import re
from collections import Counter, defaultdict

from ipwmeta.errors import InputError
from ipwmeta.io.identifiers import only_numbers
from ipwmeta.io.tables.cells import fold, yes_or_no
from ipwmeta.io.tables.numbers import readings
from ipwmeta.io.tables.table import Table
from ipwmeta.io.trials.columns.arm_detection import arm_meanings
from ipwmeta.io.trials.columns.headers import NAME_HEADERS, Meaning, meaning, measure_named, plain_meaning
from ipwmeta.io.trials.columns.roles import QUANTITIES
from ipwmeta.io.trials.forms import complete_forms
from ipwmeta.io.trials.forms.whole_trial import ESTIMATES
from ipwmeta.io.trials.layout import Layout, both
from ipwmeta.io.trials.messages import ColumnNote
from ipwmeta.notes import listing

UNPUBLISHED = re.compile(
    r"\b(?:un|non|not(?: yet)?|never)[ _-]?pub(?:lished|l)?\b|\bno publication|\bregistry only", re.I
)
_PUBLISHED = re.compile(
    "pub(?:l|lished|lication)?(?:article|paper|data|results?|study|trial)?|(?:peerreviewed|journal)+"
    "(?:article|paper|publication)?|article|paper|full(?:text|paper|publication)"
)
_DATE = re.compile(r"\b(?:19|20)\d\d\b")
_CELLS = dict(zip("abcd", both("events", "non_events"), strict=True))
_MEASURE_HEADERS = ("measure", "effect measure", "effect type", "metric")
# Columns that label rows. If several claim such a role, the first serves.
_LABELS = ("registry_id", "timepoint", "subgroup", "unit", *both("arm"))


def detect(table: Table, measure: str | None) -> Layout:
    """Assign roles to the columns."""
    layout = Layout()
    meanings = _meanings(table, layout)
    claims = defaultdict(list)
    for position, found in sorted(meanings.items()):
        claims[found.role].append(position)
    for role, positions in claims.items():
        positions = [p for p in positions if table.filled(p)] or positions
        if role == "study":
            layout.roles[role] = min(positions, key=lambda p: _name_rank(table.header[p]))
            continue
        positions = [p for p in positions if measure and meanings[p].measure == measure] or positions
        positions = [p for p in positions if meanings[p].convention] or positions
        layout.roles[role] = positions[0]
        if role not in _LABELS and len({tuple(table.column(p)) for p in positions}) > 1:
            layout.rivals[role] = positions
    conventions = Counter(meanings[p].convention for p in layout.roles.values() if meanings[p].convention)
    layout.convention = conventions.most_common(1)[0][0] if conventions else ""
    if complete_forms(layout) not in ([], ["correlations"]) and measure != "Fisher z":
        # Beside other results, "r" is more often the correlation of paired measurements.
        layout.drop("correlation")
    if layout.has("correlation"):
        layout.drop(*both("arm"))
    _assign_by_content(table, layout)
    return layout


def listed_measure(table: Table, layout: Layout) -> str | None:
    """Return the measure that a column such as "measure" gives for every trial, and note that column."""
    position = table.find(*_MEASURE_HEADERS)
    names = set(table.named(*_MEASURE_HEADERS)) - {""}
    if position is None or not names or not all(map(measure_named, names)):
        return None
    if len(set(map(measure_named, names))) > 1:
        raise InputError(
            f"The trials have different measures, {listing(sorted(names))}. Convert them to one."
        )
    layout.measure_columns[measure_named(min(names))] = table.header[position]
    return min(names)


def is_of_logarithm(table: Table, layout: Layout, role: str) -> bool:
    """Whether the user or the header vouches that a ratio's "se" or "variance" is that of its logarithm."""
    header = table.header[layout.roles[role]]
    found = meaning(header)
    says_so = any(word in fold(header) for word in ("log", "ln"))
    return role in layout.settled or says_so or bool(found and found.convention)


def _meanings(table: Table, layout: Layout) -> dict[int, Meaning]:
    names = [fold(name) for name in table.header]
    meanings = {p: found for p, name in enumerate(table.header) if (found := plain_meaning(name))}
    for position, found in arm_meanings(table, layout).items():
        plain = meanings.get(position)
        same = plain and plain.role.removeprefix("control_") in QUANTITIES
        meanings[position] = found._replace(convention=plain.convention) if plain and same else found
    if "ci" in names and "ai" not in names:
        meanings[names.index("ci")] = Meaning("interval")
    for position in [p for p, found in meanings.items() if found.role == "interval"][:1]:
        # Stata prints one header across both limits.
        pair = [table.filled(p) for p in (position, position + 1) if p < len(names)]
        if (
            len(pair) == 2
            and all(cells and all(map(readings, cells)) for cells in pair)
            and re.fullmatch(r"interval|column\d+", names[position + 1])
        ):
            meanings |= {position: Meaning("lower"), position + 1: Meaning("upper")}
    roles = {found.role for found in meanings.values()}
    if "events" not in roles and all(c in names and _whole(table, names.index(c)) for c in _CELLS):
        meanings |= {names.index(letter): Meaning(role) for letter, role in _CELLS.items()}
        table.cautions.append(ColumnNote.LETTERED_CELLS())
    for position, found in list(meanings.items()):
        if found.role == "variance" and "o_minus_e" in roles and not (found.convention or found.measure):
            meanings[position] = Meaning("o_minus_e_variance")
        elif reason := _unfit(table, position, meanings):
            del meanings[position]
            table.notes.append(reason(column=table.header[position]))
    return {p: m for p, m in meanings.items() if not m.weak or _weak_header_holds(names[p], p, meanings)}


def _weak_header_holds(name: str, position: int, meanings: dict[int, Meaning]) -> bool:
    """Whether a weak header holds, with nothing better beside it. "z" is most often a test statistic."""
    others = [found for p, found in meanings.items() if p != position]
    roles = {found.role for found in others}
    if any(found.role in ESTIMATES and (name == "z" or not found.weak) for found in others):
        return False
    return name == "d" or "se" in roles or not roles & {"events", "mean", "correlation"}


def _unfit(table: Table, position: int, meanings: dict[int, Meaning]) -> ColumnNote | None:
    """Say why the cells of a column that can be done without do not bear its header out."""
    role, cells = meanings[position].role, table.filled(position)
    if not cells:
        return None
    if role in ("n", "correlation") and not any(map(readings, cells)):
        return ColumnNote.NO_NUMBERS
    if role == "published" and all(map(_DATE.search, cells)):
        return ColumnNote.DATES
    if role == "effect" and len(fold(table.header[position])) == 1:
        others = any(
            found.role in (*ESTIMATES, "events", "mean") for p, found in meanings.items() if p != position
        )
        if others and (_whole(table, position) or not any(cell[-1] in "0123456789)]" for cell in cells)):
            return ColumnNote.CODES
    return None


def _whole(table: Table, position: int) -> bool:
    return all(cell.isdigit() for cell in table.filled(position))


def _name_rank(header: str) -> int:
    name = fold(header)
    return NAME_HEADERS.index(name) if name in NAME_HEADERS else len(NAME_HEADERS)


def status_in_words(text: str) -> bool | None:
    """Read "Published", "Journal article", "Not published" and the like; None for anything else."""
    if _PUBLISHED.fullmatch(fold(text[:80])):
        return True
    rest, found = UNPUBLISHED.subn("", text)
    return False if found and fold(rest) in ("", "data", "result", "results", "study", "trial") else None


def _holds_statuses(header: str, cells: set[str]) -> bool:
    """Whether every cell says if a trial is published, and some say that it is not."""
    statuses = set(map(status_in_words, cells))
    if re.search("(?<!un)(?<!non)(?<!not)pub(?!.*bias)", fold(header)) and all(map(str.isalpha, cells)):
        statuses = statuses if None not in statuses else set(map(yes_or_no, cells))
    return False in statuses and None not in statuses


def _assign_by_content(table: Table, layout: Layout) -> None:
    """Recognise, under any header, publication status, registry numbers and a first column of names."""
    for position in range(len(table.header)):
        if position in layout.roles.values():
            continue
        cells = set(table.filled(position))
        if _holds_statuses(table.header[position], cells) and not layout.has("unpublished"):
            layout.roles.setdefault("published", position)
        elif position == 0 and not layout.has("study") and any(not readings(cell) for cell in cells):
            layout.roles["study"] = position
        elif cells and all(map(only_numbers, cells)):
            layout.roles.setdefault("registry_id", position)
