"""The effect measure: what the estimates are, and what to compute from raw numbers."""

import numpy as np

from ipwmeta._checks import Array
from ipwmeta.errors import InputError
from ipwmeta.io.errors import ChoiceNeededError
from ipwmeta.io.trials.columns.headers import meaning, measure_named
from ipwmeta.io.trials.forms import complete_forms
from ipwmeta.io.trials.forms.form import PETO, RawForm, symbol
from ipwmeta.io.trials.forms.whole_trial import ESTIMATES
from ipwmeta.io.trials.messages import Question
from ipwmeta.io.trials.results.agreement import ESTIMATES_WITHIN
from ipwmeta.io.trials.results.estimates import holds_ratios, logarithm
from ipwmeta.io.trials.values import Mask, Values
from ipwmeta.measures import MEASURES
from ipwmeta.notes import interface, quoted

#: The measure of each column of estimates, by its role; None if it is not known.
Stated = dict[str, str | None]


def misfits(raws: list[RawForm], reported: Array, *, as_ratios: bool) -> dict[str, float]:
    """How far, in standard errors, each measure computed from raw numbers is from most `reported` values."""
    found: dict[str, float] = {}
    for raw in raws:
        theirs = raw.values.signs * (logarithm(reported) if as_ratios else reported)
        for name in [*raw.formulas][: None if raw.tells_measures_apart else 1]:
            effect, se = raw.compute(name)
            gaps = (abs(effect - theirs) / se)[np.isfinite(effect + theirs)]
            if gaps.size and name != PETO and (MEASURES[name].is_ratio or not as_ratios):
                found.setdefault(name, float(np.quantile(gaps, 0.75)) + 1e-9)
    return found


def _identify(gaps: dict[str, float]) -> str | None:
    """Return the one measure that reproduces the reported effects. Rare events bring OR and RR close."""
    best, *others = sorted(gaps, key=gaps.__getitem__) or [""]
    clear = best and gaps[best] < ESTIMATES_WITHIN and all(gaps[name] > 3 * gaps[best] for name in others)
    return best if clear else None


def stated_measures(values: Values, raws: list[RawForm], published: Mask, asked: str | None) -> Stated:
    """Find each column's measure in its header or by the raw numbers, and whether "effect" holds ratios."""
    layout, stated = values.layout, {}
    for role in [role for role in ESTIMATES if layout.has(role) and (values.given(role).any() or not raws)]:
        found = meaning(values.header(role))
        own = layout.measure or (found.measure if found and not (found.weak and asked) else None)
        logged, plain = ({} if own else misfits(raws, values[role], as_ratios=r) for r in (True, False))
        is_ratio = role == "ratio"
        if not layout.has("ratio"):
            is_ratio = min(logged.values(), default=np.inf) < min([ESTIMATES_WITHIN, *plain.values()])
            if not (is_ratio or _identify(plain)):
                is_ratio = holds_ratios(values, published, own or measure_named(asked or ""), asked)
            if is_ratio:
                values.recast("effect", "ratio")
        stated["ratio" if is_ratio else role] = own or _identify(logged if is_ratio else plain)
    return stated


def choose_formula(
    values: Values, raws: list[RawForm], stated: Stated, asked: str | None, needs_raw: bool
) -> str:
    """Return the user's measure, else that of the estimates, else the default of the raw numbers.

    It is blank if nothing says what the estimates are. `needs_raw` says that some row has no estimate.
    """
    layout, wanted = values.layout, measure_named(asked or "")
    offered = list(dict.fromkeys(name for raw in raws for name in raw.formulas))
    symbols = list(map(symbol, offered))
    has_estimates = "estimates" in complete_forms(layout) and bool(stated)
    own = next(filter(None, stated.values()), layout.measure)
    if wanted and wanted not in offered:
        if not has_estimates:
            problem = Question.MEASURE_NOT_OFFERED(symbol=symbol(wanted), form=raws[0].in_words)
            raise ChoiceNeededError(problem, "measure", symbols)
        if wanted == "effect":
            return own or wanted
        _require_measure(values, stated, wanted)
    if PETO in offered and ("peto" in asked.casefold() if asked else layout.peto):
        return PETO
    if chosen := wanted or (own if has_estimates or own in offered else None):
        return chosen
    if has_estimates and not (raws and needs_raw):
        return ""
    if has_estimates:
        raise ChoiceNeededError(Question.MEASURE_NOT_STATED(form=raws[0].in_words), "measure", symbols)
    if {"counts", "means"} <= {raw.name for raw in raws}:
        raise ChoiceNeededError(Question.COUNTS_OR_MEANS(), "measure", symbols)
    return offered[0]


def _require_measure(values: Values, stated: Stated, wanted: str) -> None:
    if list(stated) == ["ratio"] and not MEASURES[wanted].is_ratio:
        problem = Question.MEASURE_NOT_A_RATIO(column=values.header("ratio"))
        raise ChoiceNeededError(problem, "measure", ("OR", "RR", "HR"))
    if not {wanted, None} & set(stated.values()):
        role, own = next(iter(stated.items()))
        raise InputError(
            f"The column {quoted(values.header(role))} holds the {MEASURES[str(own)].title}, which cannot be "
            f"turned into the {MEASURES[wanted].title}. Leave {interface().option('measure')} unset, or "
            "rename the column."
        )
