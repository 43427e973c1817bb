"""Results that a table gives as estimates: their scale, and standard errors from any source."""

from functools import partial

import numpy as np
from scipy.special import ndtri

from ipwmeta._checks import Array
from ipwmeta.io.errors import ColumnsError
from ipwmeta.io.tables.cells import fold
from ipwmeta.io.trials.columns.detection import is_of_logarithm
from ipwmeta.io.trials.columns.headers import meaning, stated_level
from ipwmeta.io.trials.forms.form import UNFINISHED
from ipwmeta.io.trials.forms.whole_trial import LIMITS
from ipwmeta.io.trials.messages import ColumnNote, Question, ResultNote
from ipwmeta.io.trials.results.agreement import Statement, errors_differ
from ipwmeta.io.trials.values import Mask, Values
from ipwmeta.measures import MEASURES
from ipwmeta.notes import quoted

_NO_RATIO = "{} cannot be a ratio; give a number above 0"


def logarithm(values: Array) -> Array:
    """Take logarithms, with NaN for what cannot be a ratio."""
    return np.log(np.where(values > 0, values, np.nan))


def _symmetry(values: Values, role: str) -> tuple[Mask, Mask]:
    """Whether each estimate lies midway between its limits as they stand, and in logarithms."""
    columns = np.array([values[r] for r in (role, "lower", "upper")])
    rounding = np.array([values.rounding(r) for r in (role, "lower", "upper")])
    positive = np.where(columns > 0, columns, np.nan)

    def midway(points: Array, error: Array) -> Mask:
        # Allow for rounding, and 2% of the width for limits that are not quite Wald's.
        slack = error[0] + (error[1] + error[2]) / 2 + 0.02 * abs(points[2] - points[1])
        return abs(points[0] - (points[1] + points[2]) / 2) <= slack

    return midway(columns, rounding), midway(np.log(positive), rounding / positive)


def _leans_to_logs(values: Values, rows: Mask) -> bool:
    """Whether limits too coarsely rounded to judge one by one are, together, lopsided as ratios' are."""
    points = np.array([values[role][rows] for role in ("effect", "lower", "upper")])
    if not ((points > 0).all() and (points[1] < points[2]).all()):
        return False
    plain, logs = (np.mean((x[0] - x[1]) / (x[2] - x[1])) - 0.5 for x in (points, np.log(points)))
    return bool(plain < -0.05 and abs(logs) < -plain / 2)


def holds_ratios(values: Values, published: Mask, measure: str | None, asked: str | None) -> bool:
    """Decide whether a column with a neutral header, such as "effect", holds ratios."""
    layout, name = values.layout, values.header("effect")
    found = meaning(name)
    says_logs = bool(found and (found.convention or found.measure)) or "GIV" in name.upper()
    said_ratio = bool(asked and measure and MEASURES[measure].is_ratio and not fold(asked).startswith("l"))
    limited = published & np.isfinite(values["lower"] + values["upper"]) & (not layout.has("ratio"))
    if limited.any():
        plain, logs = _symmetry(values, "effect")
        votes = (logs & ~plain)[limited].sum() - (plain & ~logs)[limited].sum()
        if votes > 0 or (plain[limited].all() and _leans_to_logs(values, limited)):
            as_ratios = measure is None or MEASURES[measure].is_ratio
            if not said_ratio:
                kind = ColumnNote.READ_AS_RATIOS if as_ratios else ColumnNote.MAY_BE_RATIOS
                values.caution(kind, column=name)
            return as_ratios
    if not said_ratio or says_logs:
        return False
    if (values["effect"][published] < 0).any() or (values["lower"][limited] < 0).any():
        values.note(ColumnNote.READ_AS_LOGARITHMS, column=name)
        return False
    if (limited.any() and logs[limited].all()) or layout.is_revman:
        return True
    raise ColumnsError(Question.RATIOS_OR_LOGARITHMS(column=name, measure=measure), {"ratio": name})


def from_estimates(
    values: Values, role: str, published: Mask, measure: str | None, level: float | None, needs_p: Mask
) -> Statement:
    """Read the "effect" or the "ratio". A row's precision is its SE, else its variance, limits or p-value."""
    is_ratio = role == "ratio"
    estimate = logarithm(values[role]) if is_ratio else values[role]
    if is_ratio:
        values.flag(published & (values[role] <= 0), role, _NO_RATIO)
    elif measure and MEASURES[measure].is_ratio:
        # That would be a ratio above 10²¹.
        values.flag(
            published & (abs(estimate) > 50), role, "{} cannot be the logarithm of a ratio; check the measure"
        )
    level = level or values.layout.level or stated_level(values.header("lower")) or 0.95
    sources = _precisions(values, role, published, estimate, level, needs_p)

    se, slack = np.full((2, len(published)), np.nan)
    used = [role]
    for source, (candidate, rounding) in sources.items():
        taken = np.isnan(se) & np.isfinite(candidate + estimate)
        if (differ := published & errors_differ(se, candidate, slack + rounding)).any():
            first = values.header(used[1])
            question = Question.ERRORS_DIFFER(
                first=first,
                second=values.header(source),
                rows=values.describe(differ),
                values=(se[differ][0], candidate[differ][0]),
            )
            values.contradictions.append(ColumnsError(question, {used[1]: first}))
        se, slack = np.where(taken, candidate, se), np.where(taken, rounding, slack)
        if taken.any():
            used += LIMITS if source == "lower" else [source]
        if source == "p" and (taken & published).any():
            values.note(ResultNote.FROM_P_VALUES)
        if source == "lower" and (taken & published).any():
            values.note(ResultNote.FROM_LIMITS, percent=100 * level)
            scale = logarithm if is_ratio else np.asarray
            middle = (scale(values["lower"]) + scale(values["upper"])) / 2
            lopsided = ~_symmetry(values, role)[is_ratio] & (abs(estimate - middle) > 0.4 * candidate)
            values.caution(ResultNote.LOPSIDED, lopsided & taken & published & ~_are_of_ratios(values, role))
    rounding = values.rounding(role, logged=is_ratio)
    complain, title = partial(_flag_missing, values, role, list(sources)), quoted(values.header(role))
    return Statement("estimates", title, values.signs * estimate, se, tuple(used), rounding, slack, complain)


def _are_of_ratios(values: Values, role: str) -> bool:
    """Whether the limits beside a logarithm are those of the ratio itself."""
    points = np.array([values[name] for name in (role, "lower", "upper")])
    points = points[:, np.isfinite(points).all(axis=0)]
    if role == "ratio" or not points.size or (points[1:] <= 0).any():
        return False
    low, high = np.log(points[1:])
    centred = abs(points[0] - (low + high) / 2) < 0.1 * (high - low)
    return bool(centred.all() and ((points[0] < points[1]) | (points[0] > points[2])).any())


def _precisions(
    values: Values, role: str, published: Mask, estimate: Array, level: float, needs_p: Mask
) -> dict[str, tuple[Array, Array]]:
    """Return each source's standard errors, with the most that rounding can have moved them."""
    layout, is_ratio, sources = values.layout, role == "ratio", {}
    for source, power, what in (
        ("se", 1, "standard error"),
        ("variance", 0.5, "variance"),
        ("o_minus_e_variance", -0.5, "variance"),
    ):
        if layout.has(source):
            given = np.where(values[source] >= 1e-30, values[source], np.nan)
            tiny = published & (values[source] < 1e-30)
            values.flag(tiny, source, f"{{}} cannot be a {what}; give a number above 0")
            sources[source] = given**power, abs((given + values.rounding(source)) ** power - given**power)
    lower, upper = values["lower"], values["upper"]
    logged = is_ratio or _are_of_ratios(values, role)
    # Beside both a logarithm and a ratio, limits belong to the ratio unless some are negative.
    owner = role if not layout.has("effect", "ratio") else "effect" if (lower <= 0).any() else "ratio"
    if is_ratio:
        # Stata and others print a ratio's own standard error, which is not that of its logarithm.
        own = [s for s in sources if s in ("se", "variance") and not is_of_logarithm(values.table, layout, s)]
        sources = {s: found for s, found in sources.items() if s not in own}
    if layout.has_limits and owner == role:
        for limit in ("lower", "upper") if logged else ():
            values.flag(published & (values[limit] <= 0), limit, _NO_RATIO)
        backwards = published & (lower >= upper)
        values.flag(backwards, "lower", "{} is not below the upper limit; correct the limits")
        slack = [values.rounding(limit, logged=logged) for limit in ("lower", "upper")]
        low, high = (logarithm(lower), logarithm(upper)) if logged else (lower, upper)
        outside = published & (low < high) & ((estimate < low) | (estimate > high))
        values.flag(outside, role, "{} lies outside its confidence limits; correct them")
        width = 2 * ndtri(0.5 + level / 2)
        sources["lower"] = np.where(low < high, high - low, np.nan) / width, (slack[0] + slack[1]) / width
    if layout.has("p"):
        known = np.isfinite([se for se, _ in sources.values()]).any(axis=0) if sources else False
        p = np.where(needs_p & ~np.asarray(known) & np.isfinite(estimate), values["p"], np.nan)
        useless = (p <= 0) | (p >= 1) | (np.isfinite(p) & (estimate == 0))
        values.flag(
            published & useless, "p", "{} gives no standard error with this effect; give confidence limits"
        )
        sources["p"] = abs(estimate / ndtri(np.where(useless, np.nan, p) / 2)), np.zeros(len(p))
    return sources


def _flag_missing(values: Values, role: str, sources: list[str], rows: Mask) -> None:
    values.flag_unreadable(rows, role, *sources, "upper")
    values.flag(rows & ~values.given(role), role, f"the effect is missing; {UNFINISHED}")
    lacking = rows & ~values.given(*set(sources) - {"lower"})
    if "lower" in sources:
        limits = lacking & (values.given(*LIMITS) | (sources[0] == "lower"))
        for limit in ("lower", "upper"):
            values.flag(limits & ~values.given(limit), limit, f"the limit is missing; {UNFINISHED}")
        lacking &= ~limits
    first = next(iter(sources), "")
    what = {"se": "standard error", "": "standard error", "p": "p-value"}.get(first, "variance")
    values.flag(lacking, first, f"the {what} is missing; {UNFINISHED}")
