"""RevMan's own estimates as the judge of how its export is read."""

import numpy as np
from scipy.special import ndtri

from ipwmeta._checks import Array
from ipwmeta.io.errors import ChoiceNeededError
from ipwmeta.io.trials.forms import complete_forms, raw_forms
from ipwmeta.io.trials.forms.form import PETO, RawForm, symbol
from ipwmeta.io.trials.forms.two_arms import Counts
from ipwmeta.io.trials.layout import ARMS
from ipwmeta.io.trials.messages import Question, RevManNote
from ipwmeta.io.trials.options import Options
from ipwmeta.io.trials.results.estimates import logarithm
from ipwmeta.io.trials.revman.cells import SHOWN
from ipwmeta.io.trials.values import Mask, Values
from ipwmeta.measures import MEASURES


class _Agreement:
    """How well one reading reproduces RevMan's estimates, row by row."""

    def __init__(self, values: Values, effect: Array, se: Array, *, ratio: bool) -> None:
        shown, low, high = (logarithm(values[role]) if ratio else values[role] for role in SHOWN)
        slack = values.rounding("shown", logged=ratio)
        self.value, gap = np.exp(effect.clip(max=700)) if ratio else effect, abs(effect - shown)
        self.usable: Mask = np.isfinite(effect + se)
        # RevMan approximates Hedges' correction, which is 1% off in the smallest trials.
        self.agrees: Mask = gap <= 0.02 * se + 0.01 * abs(effect) + slack
        their_se = (high - low) / (2 * ndtri(0.5 + (values.layout.level or 0.95) / 2))
        self.error_gap = np.nan_to_num(abs(logarithm(their_se / se)))
        self.distance = float((gap / se + 0.01 * self.error_gap)[self.agrees].sum()) + 1e-9


def follow_revman(values: Values, published: Mask, options: Options) -> None:
    """Find the measure and the cells that give RevMan's estimates, and blank the others."""
    layout = values.layout
    # An estimate that RevMan has not worked out is blank, or 0 between limits of 0.
    values.blank((values["shown"] == 0) & ~(values["shown_lower"] < values["shown_upper"]), *SHOWN)
    known = published & np.isfinite(values["shown"])
    raw = next(iter(raw_forms(values)), None)
    from_raw = raw and _best_reading(raw, known, options)
    entered = None
    if layout.has("effect"):
        scales = [MEASURES[layout.measure].is_ratio] if layout.measure else [False, True]
        fits = [_Agreement(values, values["effect"], values["se"], ratio=ratio) for ratio in scales]
        entered = max(fits, key=lambda fit: (fit.agrees.sum(), -fit.distance))
        if entered is fits[-1] and len(fits) > 1 and not options.measure:
            values.note(RevManNote.LOGGED_RATIOS)
    if raw and from_raw and entered:
        # RevMan fills 'GIV SE' beside counts and means too, and then leaves 'GIV Mean' at 0.
        better = entered.agrees & (~from_raw.agrees | (entered.error_gap + 0.05 < from_raw.error_gap))
        use = np.where(known, better, entered.usable & (~raw.usable | (values["effect"] != 0)))
        values.blank(use, *raw.roles())
        values.blank(~use, "effect", "se")
    readings = [fit for fit in (from_raw, entered) if fit]
    usable = np.any([fit.usable for fit in readings], axis=0)
    wrong = known & usable & ~np.any([fit.agrees for fit in readings], axis=0)
    if wrong.any():
        i = np.flatnonzero(wrong)[0]
        ours = next(fit.value[i] for fit in readings if fit.usable[i])
        problem = RevManNote.DISAGREEMENT(rows=values.describe(wrong), theirs=values["shown"][i], ours=ours)
        if options.form or options.columns:
            values.table.cautions.append(problem)
        else:
            question = Question.REVMAN_DIFFERS(disagreement=problem)
            values.contradictions.append(ChoiceNeededError(question, "form", complete_forms(layout)))
    values.blank(np.ones_like(known), *SHOWN)


def _best_reading(raw: RawForm, known: Mask, options: Options) -> _Agreement:
    """Try each measure, with events swapped or not unless the export's settings say which."""
    values, layout = raw.values, raw.values.layout
    assigned = (options.columns or {}).keys() & {"events", "non_events"}
    can_swap = isinstance(raw, Counts) and layout.has("events") and not assigned
    fits = {}
    for swapped in ([False, True] if layout.swapped is None else [layout.swapped]) if can_swap else [False]:
        arguments = list(raw.arguments)
        for i in (0, 2) if swapped else ():
            arguments[i] = arguments[i + 1] - arguments[i]
        for name in raw.formulas:
            effect, se = raw.compute(name, arguments)
            ratio = name == PETO or MEASURES[name].is_ratio
            fits[name, swapped] = _Agreement(values, effect, se, ratio=ratio)
    # The less usual readings must fit clearly better.
    name, swapped = best = min(
        fits,
        key=lambda key: (
            -(fits[key].agrees & known).sum(),
            fits[key].distance * (1 + 2 * (key[0] == PETO) + 2 * key[1]),
        ),
    )
    if (fits[best].agrees & known).any() and raw.tells_measures_apart:
        shown = "log OR" if name == PETO else name
        stated = fits.get((str(layout.measure), swapped))
        if stated and (fits[best].agrees & ~stated.agrees).any():
            values.note(RevManNote.OTHER_MEASURE, symbol=symbol(name))
        layout.measure = layout.measure or shown
        layout.peto = layout.measure == "log OR" and (layout.peto or name == PETO)
    if swapped:
        for arm in ARMS:
            values.recast(f"{arm}events", f"{arm}non_events")
        if layout.swapped:
            values.note(RevManNote.SWAP_STATED)
        else:
            values.caution(RevManNote.SWAP_INFERRED)
    return fits[best]
