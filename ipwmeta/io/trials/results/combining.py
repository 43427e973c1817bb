"""Each row's result, from whichever form the row has it in."""

from typing import NamedTuple

import numpy as np

from ipwmeta._checks import Array
from ipwmeta.io.trials.forms import FORMS, raw_forms
from ipwmeta.io.trials.forms.form import PETO, RawForm, symbol
from ipwmeta.io.trials.forms.whole_trial import ESTIMATES
from ipwmeta.io.trials.messages import ResultNote
from ipwmeta.io.trials.results.agreement import Statement, compare_statements
from ipwmeta.io.trials.results.estimates import from_estimates
from ipwmeta.io.trials.results.measure_choice import Stated, choose_formula, misfits, stated_measures
from ipwmeta.io.trials.values import Mask, Values


class Results(NamedTuple):
    """Effects and standard errors, NaN in rows that have none, and the roles that they came from."""

    effect: Array
    se: Array
    measure: str
    roles: frozenset[str]
    # The raw numbers that can give this measure, and the name of their formula.
    raw: RawForm | None
    formula: str


def compute_results(values: Values, published: Mask, asked: str | None, level: float | None) -> Results:
    """Work out the results. `asked` is the user's measure as given: "OR" and "log OR" differ in meaning."""
    layout = values.layout
    raws = raw_forms(values)
    raws = [raw for raw in raws if values.given(*raw.results()).any()] or raws[:1]
    named = {name for name, form in FORMS.items() if layout.settled.intersection(form.results())}
    # Estimates lead, unless the user has named only the columns of raw numbers.
    if named and "estimates" not in named and raws:
        stated: Stated = {}
    else:
        stated = stated_measures(values, raws, published, asked)
    formula = choose_formula(values, raws, stated, asked, bool((published & ~values.given(*stated)).any()))
    measure = "log OR" if formula == PETO else formula or None
    fitting = {raw.name: raw for raw in raws if formula in raw.formulas}
    no_raw = ~np.any([np.zeros_like(published), *(raw.usable for raw in fitting.values())], axis=0)
    statements = [
        from_estimates(values, role, published, measure, level, no_raw)
        for role, own in stated.items()
        if own in (measure, None)
    ]
    for raw in fitting.values():
        raw.flag_impossible(published)
        statements.append(_from_raw(raw, formula))
    if not layout.is_revman:
        others = [] if formula else _nearest(values, raws, stated)
        compare_statements(values, statements + others, published, chosen=named == {"estimates"})

    effect, se = np.full((2, len(published)), np.nan)
    roles: set[str] = set()
    for statement in statements:
        if (taken := np.isnan(se) & statement.complete).any():
            effect[taken], se[taken] = statement.effect[taken], statement.se[taken]
            roles.update(statement.roles)
            if statement.form in fitting:
                fitting[statement.form].note_rules(
                    formula, taken & published, by_default=not (asked or stated)
                )
    _flag_missing(values, statements, published & np.isnan(se))
    if "ratio" in roles and measure is None:
        values.note(ResultNote.UNNAMED_RATIO)
    return Results(
        effect, se, measure or "effect", frozenset(roles), next(iter(fitting.values()), None), formula
    )


def _from_raw(raw: RawForm, formula: str) -> Statement:
    effect, se = raw.compute(formula)
    title, slacks = f"the {raw.in_words} (as {symbol(formula)})", (raw.slack(formula), np.zeros(len(se)))
    return Statement(raw.name, title, effect, se, raw.filled_roles, *slacks, raw.flag_missing, raw.corrected)


def _nearest(values: Values, raws: list[RawForm], stated: Stated) -> list[Statement]:
    """Return the raw numbers' nearest measure, to be compared with estimates of no known measure."""
    role = next(iter(stated))
    gaps = misfits(raws, values[role], as_ratios=role == "ratio")
    best = min(gaps, key=gaps.__getitem__, default="")
    return [_from_raw(raw, best) for raw in raws if best in raw.formulas][:1]


def _flag_missing(values: Values, statements: list[Statement], rows: Mask) -> None:
    """Tell each row that falls short about the form that it has most of."""
    statements = [s for s in statements if s.complete.any()] or statements
    begun = np.zeros((len(statements), len(rows)))
    for counts, statement in zip(begun, statements, strict=True):
        for role in {*FORMS[statement.form].roles()} - ({*ESTIMATES} - {*statement.roles}):
            counts += values.given(role)
    for i, statement in enumerate(statements):
        statement.flag_missing(rows & (begun.argmax(axis=0) == i))
