"""The ways in which a table states its results, and whether they agree."""

import re
from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ipwmeta._checks import Array
from ipwmeta.io.errors import ChoiceNeededError, ColumnsError
from ipwmeta.io.trials.messages import Question, ResultNote
from ipwmeta.io.trials.values import Mask, Values

# Beyond rounding, estimates may differ by this many standard errors: Cohen's d is not quite Hedges' g.
ESTIMATES_WITHIN = 0.25
# With an empty cell, the correction decides much of the estimate and programs differ.
_CORRECTED_WITHIN = 2.0
# And standard errors by this share: limits may come from a t distribution, or be exact ones.
_ERRORS_WITHIN = 0.3
_ADJUSTED = re.compile(r"(?<!un)adj|(?:\b|log|ln)a[ohr]r\b", re.I)


class Statement(NamedTuple):
    """Each row's effect and standard error by one route, NaN where that route is not open."""

    form: str
    title: str
    effect: Array
    se: Array
    roles: tuple[str, ...]
    # The most by which rounding can have moved each effect, and each standard error.
    slack: Array
    se_slack: Array
    # Records what the given rows lack.
    flag_missing: Callable[[Mask], None]
    corrected: Mask | np.bool_ = np.False_

    @property
    def complete(self) -> Mask:
        """The rows that have both numbers."""
        return np.isfinite(self.effect + self.se)


def errors_differ(first: Array, second: Array, slack: Array) -> Mask:
    """Whether two standard errors of one estimate are too far apart."""
    return abs(first - second) > _ERRORS_WITHIN * np.maximum(first, second) + slack


def _differences(first: Statement, second: Statement) -> tuple[Mask, Mask]:
    """Return the rows in which the two effects differ, and those in which the standard errors do."""
    corrected = np.logical_or(first.corrected, second.corrected)
    se = np.nan_to_num(np.fmax(first.se, second.se))
    allowed = np.where(corrected, _CORRECTED_WITHIN, ESTIMATES_WITHIN) * se
    return (
        abs(first.effect - second.effect) > allowed + first.slack + second.slack + 1e-9,
        errors_differ(first.se, second.se, first.se_slack + second.se_slack) & ~corrected,
    )


def compare_statements(values: Values, statements: list[Statement], rows: Mask, *, chosen: bool) -> None:
    """Record where two statements differ. If the user has `chosen` the estimates, that is only a caution."""
    for first, second in combinations(statements, 2):
        same_form = first.form == second.form
        if not same_form and first.form == "estimates" and _ADJUSTED.search(values.header(first.roles[0])):
            values.note(ResultNote.ADJUSTED)
        elif not (problem := _describe(values, first, second, rows)):
            continue
        elif same_form:
            question = Question.ESTIMATES_DIFFER(disagreement=problem)
            values.contradictions.append(ColumnsError(question, values.headers(first.roles[0])))
        elif chosen:
            values.table.cautions.append(problem)
        else:
            question = Question.FORMS_DIFFER(disagreement=problem)
            values.contradictions.append(ChoiceNeededError(question, "form", (first.form, second.form)))


def _describe(values: Values, first: Statement, second: Statement, rows: Mask) -> str:
    """Say how two statements differ in these rows, if they do."""
    effects, errors = (found & rows for found in _differences(first, second))
    what, found = ("effect", effects) if effects.any() else ("se", errors)
    if not found.any():
        return ""
    swapped = effects.any() and not _differences(first._replace(effect=-first.effect), second)[0][rows].any()
    return ResultNote.DISAGREEMENT(
        quantities="effects" if effects.any() else "standard errors",
        first=first.title,
        second=second.title,
        rows=values.describe(found),
        values=[getattr(statement, what)[found][0] for statement in (first, second)],
        remark=ResultNote.OPPOSITE_SIGNS() if swapped else "",
    )
