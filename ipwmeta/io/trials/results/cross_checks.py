"""Whether what was read makes sense as a whole."""

import re

import numpy as np

from ipwmeta._checks import Array
from ipwmeta.errors import InputError
from ipwmeta.io.errors import ChoiceNeededError, ColumnsError
from ipwmeta.io.trials.forms import RESULTS
from ipwmeta.io.trials.forms.two_arms import Events
from ipwmeta.io.trials.layout import ARMS, TOTALS, both, cell
from ipwmeta.io.trials.messages import ColumnNote, Question, ResultNote, RowNote
from ipwmeta.io.trials.results.combining import Results
from ipwmeta.io.trials.values import Mask, Values
from ipwmeta.measures import MEASURES
from ipwmeta.notes import listing

# The size beyond which an effect is more often a mistake than a finding, and the usual mistake.
_ABSURD = {
    "SMD": (5.0, "Is it a mean difference, or was a standard error given as a standard deviation?"),
    "RD": (1.0, "Is it in percentage points?"),
    "Fisher z": (2.0, "Is it a test statistic?"),
    **{name: (7.0, "Is a ratio given as its logarithm?") for name, m in MEASURES.items() if m.is_ratio},
}


def check_results(values: Values, published: Mask, results: Results) -> None:
    """Stop at results that cannot be right, and add the doubtful ones to the table's cautions."""
    _refuse_degenerate(values, published, results)
    _check_fractions(values, published, results)
    _check_units(values, published, results)
    has_result, size = values.given(*RESULTS), abs(results.effect)
    codes = published & np.isin(size, (99, 999, 9999)) & (size == results.se)
    limit, hint = _ABSURD.get("" if "correlation" in results.roles else results.measure, (np.inf, ""))
    title = MEASURES[results.measure].title
    values.note(RowNote.NO_RESULT, ~published & ~has_result)
    values.note(RowNote.HIDDEN_RESULTS, ~published & has_result)
    values.caution(ResultNote.MISSING_CODES, codes)
    values.caution(ResultNote.IMPLAUSIBLE, published & ~codes & (size > limit), title=title, hint=hint)
    values.caution(RowNote.MAY_BE_TOTAL, _totals(values, published))
    values.caution(RowNote.MAY_BE_POOLED, _pooled(results, published))
    values.caution(RowNote.SPLIT_SIZE, _split_sizes(values))
    effect, se = results.effect[published], results.se[published]
    if "effect" in results.roles and _look_like_counts(values["effect"][published], se, results.measure):
        values.caution(ColumnNote.MAY_BE_COUNTS, column=values.header("effect"))
    elif "variance" in results.roles and MEASURES[results.measure].is_ratio and np.median(se) > 2:
        values.caution(ColumnNote.MAY_BE_LOG_RANK, column=values.header("variance"))
    if results.measure == "effect" and "effect" in results.roles and (effect > 0).all():
        values.note(ResultNote.ALL_POSITIVE)


def _refuse_degenerate(values: Values, published: Mask, results: Results) -> None:
    effect, raw = results.effect[published], results.raw
    if isinstance(raw, Events) and len(effect) > 1 and (raw.usable & raw.no_events)[published].all():
        raise InputError(
            "No trial has an event in either arm, so the arms cannot be compared. Is this the right outcome?"
        )
    # Two trials can agree by chance, but hardly at exactly no effect.
    if len(effect) >= (3 if effect.any() else 2) and np.ptp(effect) <= 1e-12 * abs(effect).max():
        columns = sorted({*values.headers(*results.roles).values()})
        raise InputError(
            f"Every trial has the same effect, {effect[0]:g}, as read from {listing(columns)}. That is "
            "nearly always a column read wrongly. Check which columns hold the results."
        )


def _check_fractions(values: Values, published: Mask, results: Results) -> None:
    """Fractions of participants are effective sizes. Fractions of events alone are more often percentages."""
    sizes, events = (
        np.nansum([values[r] % 1 for r in roles], axis=0) > 0 for roles in (("n", *TOTALS), both("events"))
    )
    values.note(ResultNote.EFFECTIVE_SIZES, sizes)
    odd = published & events & ~sizes & ("events" in results.roles)
    if odd.sum() > published.sum() / 2 and "events" not in values.layout.settled:
        example = {f"{arm}percent": name for arm in ARMS for name in values.headers(f"{arm}events").values()}
        raise ColumnsError(Question.EVENTS_OR_PERCENT(rows=values.describe(odd)), example)
    values.caution(ResultNote.FRACTIONAL_EVENTS, odd)


def _check_units(values: Values, published: Mask, results: Results) -> None:
    cells = [cell(values.table.rows[i], values.layout, "unit") for i in np.flatnonzero(published)]
    units = list({text.casefold().replace(" ", ""): text for text in cells if text}.values())
    if len(units) < 2 or results.measure not in ("MD", "effect"):
        return
    mixed = ResultNote.MIXED_UNITS(column=values.header("unit"), units=units)
    if results.measure == "effect" or "unit" not in values.header("unit").casefold():
        values.table.cautions.append(mixed)
    elif results.raw:
        raise ChoiceNeededError(Question.UNITS_OF_MEANS(mixed=mixed), "measure", ["SMD"])
    else:
        raise ColumnsError(Question.UNITS_OF_EFFECTS(mixed=mixed), {"unit": None})


def _look_like_counts(effect: Array, se: Array, measure: str) -> bool:
    if len(effect) < 3 or not ((effect >= 0) & (effect % 1 == 0)).all():
        return False
    return bool(np.median(se) >= 3) if (se % 1 == 0).all() else len(effect) > 3 and measure != "MD"


def _pooled(results: Results, published: Mask) -> Mask:
    """Mark the last published row if it has the fixed-effect mean and standard error of the others."""
    found, rows = np.zeros_like(published), np.flatnonzero(published)
    if len(rows) >= 4 and not results.raw:
        weights, last = results.se[rows[:-1]] ** -2, rows[-1]
        mean, se = weights @ results.effect[rows[:-1]] / weights.sum(), weights.sum() ** -0.5
        found[last] = abs(results.se[last] / se - 1) < 0.05 and abs(results.effect[last] - mean) < 0.1 * se
    return found


def _totals(values: Values, published: Mask) -> Mask:
    """Mark the one published row, if any, whose counts are the sums of the others'."""
    counts = np.array(
        [values[role] for role in (*both("events", "non_events"), *TOTALS, "n") if values.layout.has(role)]
    )
    if len(counts) < 2 or published.sum() < 4:
        return np.zeros_like(published)
    counts = np.nan_to_num(counts) * published
    return (2 * counts == counts.sum(axis=1, keepdims=True)).all(axis=0) & counts.any(axis=0)


def _split_sizes(values: Values) -> Mask:
    """Mark rows in which an unquoted 1,109 seems to have spilled into a column of notes."""
    table, roles = values.table, values.layout.roles
    split = np.zeros(len(table.rows), dtype=bool)
    for role in ("n", *TOTALS) if table.delimiter == "," else ():
        beside = roles.get(role, len(table.header)) + 1
        if beside < len(table.header) and beside not in roles.values():
            cells = table.column(beside)
            triples = np.array([bool(re.fullmatch(r"\d{3}", cell)) for cell in cells])
            others = np.array(cells)[~triples]
            if others.size and not any(re.fullmatch(r"[-\d.]+", cell) for cell in others):
                split |= triples & (values[role] < 100)
    return split
