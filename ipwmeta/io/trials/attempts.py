"""Where a header has several readings, the one that the rest of the table bears out."""

import copy
import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ipwmeta.errors import InputError
from ipwmeta.io.tables.cells import fold
from ipwmeta.io.tables.table import Table
from ipwmeta.io.trials.columns.detection import listed_measure
from ipwmeta.io.trials.columns.questions import ask_about_rivals
from ipwmeta.io.trials.columns.roles import ROLES
from ipwmeta.io.trials.forms import FORMS, complete_forms
from ipwmeta.io.trials.forms.whole_trial import ESTIMATES
from ipwmeta.io.trials.layout import TOTALS, Layout, both
from ipwmeta.io.trials.messages import ColumnNote
from ipwmeta.io.trials.options import Options
from ipwmeta.io.trials.results.combining import Results, compute_results
from ipwmeta.io.trials.revman.answers import follow_revman
from ipwmeta.io.trials.revman.cells import SHOWN
from ipwmeta.io.trials.rows.publication import find_published
from ipwmeta.io.trials.values import Mask, Values

# "Se" and "Sc" can be the arms' standard errors, and "V" either kind of variance.
_SECOND_READINGS = (
    (both("sd"), both("mean_se")),
    (("variance",), ("o_minus_e_variance",)),
    (("o_minus_e_variance",), ("variance",)),
)
_NUMERIC = [r for form in FORMS.values() for r in form.roles() if r != "interval"] + ["n", *TOTALS, *SHOWN]
_VAGUE = re.compile(r"s\w|v|var|variance")


class Attempt(NamedTuple):
    """The results under one layout, which `values` holds with its own copy of the table's remarks."""

    values: Values
    published: Mask
    results: Results


def best_attempt(table: Table, layout: Layout, options: Options) -> Attempt:
    """Compute the results, trying other readings of a header if the table contradicts the first."""
    for role, positions in layout.rivals.items():
        try:
            attempts = {p: _attempt(table, layout, options, {role: p}) for p in positions}
        except InputError:
            attempts = {}
        sound = {p: attempt for p, attempt in attempts.items() if not attempt.values.contradictions}
        # An estimate that no raw numbers could check has not been borne out.
        if len(sound) != 1 or (role in ESTIMATES and not all(a.results.raw for a in sound.values())):
            raise ask_about_rivals(table, role, positions)
        return _noted(role, *sound.popitem())
    first = _attempt(table, layout, options, {})
    for old, new in _SECOND_READINGS if first.values.contradictions else ():
        positions = [layout.roles[role] for role in old if layout.has(role) and role not in layout.settled]
        vague = [p for p in positions if _VAGUE.fullmatch(fold(table.header[p]))]
        if len(vague) == len(old) and not layout.has_any(*new):
            second = _attempt(table, layout, options, dict(zip(new, vague, strict=True)))
            if not second.values.contradictions and np.isfinite(second.results.se[second.published]).all():
                return _noted(new[0], vague[0], second)
    return first


def _attempt(table: Table, layout: Layout, options: Options, roles: dict[str, int]) -> Attempt:
    table, layout = replace(table, notes=[*table.notes], cautions=[*table.cautions]), copy.deepcopy(layout)
    layout.roles = {role: p for role, p in layout.roles.items() if p not in roles.values()} | roles
    values = Values(table, layout, _NUMERIC, options.decimal)
    published = find_published(values)
    may_list = "estimates" in complete_forms(layout) and not layout.is_revman
    listed = listed_measure(table, layout) if may_list else None
    if layout.has("shown"):
        follow_revman(values, published, options)
    results = compute_results(values, published, options.measure or listed, options.ci_level)
    return Attempt(values, published, results)


def _noted(role: str, position: int, attempt: Attempt) -> Attempt:
    values = attempt.values
    values.note(ColumnNote.BORNE_OUT, column=values.table.header[position], meaning=ROLES[role])
    return attempt
