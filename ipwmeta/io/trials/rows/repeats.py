"""Rows that are one trial, because they share a control arm or a registry number."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ipwmeta._checks import Array
from ipwmeta.io.errors import ChoiceNeededError
from ipwmeta.io.identifiers import Number, looks_invented
from ipwmeta.io.trials.forms.two_arms import TwoArms
from ipwmeta.io.trials.layout import ARMS, cell
from ipwmeta.io.trials.messages import Link, Question, RowNote
from ipwmeta.io.trials.names import numbers, trial_names
from ipwmeta.io.trials.options import REPEATS
from ipwmeta.io.trials.results.combining import Results
from ipwmeta.io.trials.values import Mask, Values


@dataclass
class Trials:
    """What is known of each trial, published or not."""

    labels: NDArray[np.object_]
    effect: Array
    se: Array
    n: Array
    published: Mask
    rows: NDArray[np.int_]


def _stem(name: str) -> str:
    """Drop what tells one comparison of a trial from another: "Alder 2011a (low dose)" is "Alder 2011"."""
    dated = re.match(r".*?\D(?:19|20)\d\d(?!\d)\)?", name)
    return dated[0] if dated else re.sub(r"(?:\s*[(\[:,]| [-–] |(?<=\d)[a-z]$).*", "", name) or name


def _family(name: str) -> str:
    """Return what the names of one trial's rows share, as "Alder low" and "Alder high" share "Alder"."""
    stem = _stem(name)
    first = stem.partition(" ")[0]
    return stem if re.search(r"\d{4}", stem) or first in ("trial", "study", "row", "rct") else first


def one_row_each(values: Values, results: Results, trials: Trials, repeats: str | None) -> Trials:
    """Merge the rows of each trial, as the Cochrane Handbook advises, or ask."""
    table, layout = values.table, values.layout
    arms = _arms(values, results)
    keep = np.ones(len(table.rows), dtype=bool)
    # RevMan's rows stay as its estimates have them: reviewers often split a shared control between rows.
    way = repeats or ("keep" if layout.is_revman else None)
    for rows in [] if way == "keep" else _groups(values, arms[1], way):
        paired = len({table.rows[i].number for i in rows}) == 1
        shared = set.intersection(*(set(numbers(table.rows[i], layout)) for i in rows))
        kind = Link.CHOSEN if way == "merge" else Link.NUMBER if shared else Link.CONTROL
        link = Link.COMPARISONS(count=len(rows)) if paired else kind(number="".join(min(shared, default=())))
        named = values.describe(np.isin(np.arange(len(keep)), rows))
        if obstacle := _obstacle(trials, arms, rows):
            raise ChoiceNeededError(obstacle(rows=named, link=link), "repeats", ["keep"])
        if not (way == "merge" or paired) and (doubt := _doubt(trials, arms, rows, shared)):
            raise ChoiceNeededError(doubt(rows=named, link=link), "repeats", REPEATS)
        _merge(values, results, trials, arms, rows)
        keep[rows[1:]] = False
        (table.notes if way or paired else table.cautions).append(RowNote.MERGED(rows=named, link=link))
    _note_unmerged(values, trials, arms[1], keep, quiet=repeats == "keep")
    return Trials(**{name: column[keep] for name, column in vars(trials).items()})


def _arms(values: Values, results: Results) -> list[Array]:
    """Return each arm's numbers, a row for each trial: the formula's arguments, and then the arm's size."""
    arguments = results.raw.arguments if isinstance(results.raw, TwoArms) else []
    half = len(arguments) // 2
    return [
        np.column_stack([*arguments[i * half : (i + 1) * half], values.arm_size(arm)])
        for i, arm in enumerate(ARMS)
    ]


def _groups(values: Values, controls: Array, way: str | None) -> list[list[int]]:
    """Link the rows that have anything in common that only one trial can have."""
    table, layout = values.table, values.layout
    first: dict[Hashable, int] = {}
    parent = list(range(len(table.rows)))

    def root(i: int) -> int:
        while parent[i] != i:
            parent[i] = i = parent[parent[i]]
        return i

    for i, (row, name) in enumerate(zip(table.rows, trial_names(table, layout), strict=True)):
        keys: list[Hashable] = [row.number, *(n for n in numbers(row, layout) if n[0])]
        if controls.shape[1] > 1 and np.isfinite(controls[i, :-1]).all():
            title, _, year = name.partition("\n")
            keys.append((_family(title), year, *controls[i, :-1]))
        for key in [*keys, name] if way == "merge" else keys:
            parent[root(i)] = root(first.setdefault(key, i))
    groups = defaultdict(list)
    for i in range(len(parent)):
        groups[root(i)].append(i)
    return [rows for rows in groups.values() if len(rows) > 1]


def _obstacle(trials: Trials, arms: list[Array], rows: list[int]) -> Question | None:
    """Say why these rows cannot be merged, if they cannot."""
    published = trials.published[rows]
    if published.any() != published.all():
        return Question.PARTLY_PUBLISHED
    needed = slice(None, -1) if published.all() else slice(-1, None)
    known = all(arm[rows, needed].size and np.isfinite(arm[rows, needed]).all() for arm in arms)
    return None if known else Question.NO_ARMS_TO_MERGE


def _doubt(trials: Trials, arms: list[Array], rows: list[int], shared: set[Number]) -> Question | None:
    """Say why these rows, which have `shared` registry numbers, should not be merged without asking."""
    if len(np.unique(arms[1][rows], axis=0)) == 1:
        return None
    if trials.published[rows].all() and all(len(set(arm[rows, -1])) == 1 for arm in arms):
        return Question.SAME_PARTICIPANTS
    return Question.PLACEHOLDER if shared and all(map(looks_invented, shared)) else None


def _merge(values: Values, results: Results, trials: Trials, arms: list[Array], rows: list[int]) -> None:
    """Put the whole trial in the first of its rows."""
    table, layout, raw = values.table, values.layout, results.raw
    one_control = len({repr(arms[1][i]) for i in rows}) == 1
    merged: list[float] = []
    size = 0.0
    for prefix, arm in zip(ARMS, arms, strict=True):
        # Two doses can have the same numbers by chance, so beside one control their names tell them apart.
        named = one_control and not prefix
        distinct = {}
        for i in rows:
            name = cell(table.rows[i], layout, f"{prefix}arm")
            distinct[name, trials.labels[i] if named else "", repr(arm[i])] = arm[i]
        *columns, sizes = np.array(list(distinct.values())).T
        merged += raw.combine(*columns) if isinstance(raw, TwoArms) else []
        size += sizes.sum()
    first = rows[0]
    trials.effect[first] = trials.se[first] = np.nan
    if raw and merged and np.isfinite(merged).all() and raw.usable[rows].all():
        effect, se, *_ = raw.formulas[results.formula](*np.array(merged)[:, None])
        trials.effect[first], trials.se[first] = effect[0], se[0]
    trials.n[first] = size if np.isfinite(size) else trials.n[rows].max()
    stems = {_stem(name) for name in trials.labels[rows]}
    trials.labels[first] = stems.pop() if len(stems) == 1 else " + ".join(dict.fromkeys(trials.labels[rows]))


def _note_unmerged(values: Values, trials: Trials, controls: Array, keep: Mask, *, quiet: bool) -> None:
    """Name the rows that stay apart although they may be one trial."""
    table, layout, shown = values.table, values.layout, keep & trials.published
    names = np.array(trial_names(table, layout), dtype=object)
    counts, labels = Counter(names[shown]), Counter(trials.labels[keep])
    again = list(dict.fromkeys(trials.labels[shown & [counts[name] > 1 for name in names]]))
    if repeated := again or [name for name, count in labels.items() if count > 1]:
        note = RowNote.REPEATED_NAMES(names=repeated)
        if quiet or not again:
            table.notes.append(note)
        else:
            remark = RowNote.MAY_BE_SUBGROUPS() if "subgroup" in layout.choices else ""
            values.caution(RowNote.MAY_BE_REPEATS, names=note, remark=remark)
    if not quiet:
        values.caution(RowNote.PUBLISHED_NAMESAKE, keep & ~trials.published & [counts[n] > 0 for n in names])
    if quiet or layout.is_revman or controls.shape[1] == 1:
        return
    # Two trials seldom have the very same control arm, unless its size is round or its events are few.
    telling = shown & (controls[:, -1] % 10 > 0) & ((controls[:, 0] >= 10) | (controls.shape[1] > 3))
    owners = defaultdict(set)
    for i in np.flatnonzero(telling):
        owners[tuple(controls[i])].add(names[i])
    values.caution(RowNote.SHARED_CONTROL, telling & [len(owners[tuple(arm)]) > 1 for arm in controls])
