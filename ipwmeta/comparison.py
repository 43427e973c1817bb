"""Every method on one data set, in the form of Tables 5 and 6 of Huang et al. (2023)."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ipwmeta import _checks
from ipwmeta._checks import Seed
from ipwmeta._lazy import pd
from ipwmeta.errors import InputError, quiet
from ipwmeta.errors.encoding import legible_frame
from ipwmeta.methods import METHODS, Estimator, method_name, usual_methods
from ipwmeta.results import EXTENSION, Fit, Interval, format_number
from ipwmeta.selection import (
    SELECTION_FUNCTIONS,
    Selection,
    SelectionCurve,
    as_argument,
    has_slope,
    selection_function,
    told_apart,
)
from ipwmeta.status import Status
from ipwmeta.studies import Studies, require_studies
from ipwmeta.weighting.estimator import ipw
from ipwmeta.weighting.interval_names import INTERVAL_METHODS, check_interval, reader_name
from ipwmeta.weighting.kernel import SOLVERS

PAPER_SELECTIONS = ("1-logit", "1-mlogit", "2-probit", "2-logit")
NOT_RUN = "not run"

_NUMBERS = ("estimate", "low", "high", "p_value", "tau2", "tau2_low", "tau2_high", "i2")
_COLUMNS = ("method", "selection", "solver", "interval", "measure", *_NUMBERS, "status", "note")
_WITHOUT_P = ("bootstrap", "jackknife", "robust", "credible")

Row = dict[str, Any]


def compare(
    studies: Studies,
    *,
    methods: Iterable[str] | None = None,
    selections: Iterable[Selection] | Selection | None = None,
    solvers: Iterable[str] | None = None,
    intervals: Iterable[str] | None = None,
    p: float | None = None,
    level: float = 0.95,
    n_resamples: int = 1000,
    rng: Seed = None,
) -> pd.DataFrame:
    """Run the unadjusted analysis and every adjustment, and gather them in one table.

    A method that cannot run gives a row with the status "not run" and the reason. Doubts go in the
    ``status`` and ``note`` columns, in place of warnings: first those about the fit, then those about
    that row's interval alone. A p-value is that of its row's ``interval``. Resampled, robust, credible and
    collapsed intervals are listed without one; `Fit.summary` gives it.

    Parameters
    ----------
    studies : Studies
        The trials.
    methods : iterable of str, optional
        By default "DL", "Trim-and-fill", "Preston", "Copas" and "IPW", with "DL, all trials" if some
        unpublished results are known. On request also "REML", "Hartung-Knapp" (REML with that interval),
        "PET-PEESE", "Step model", "Registry Copas", "Bias bound" and "Model average". Case and
        punctuation do not matter, and a function's name, such as "trim_and_fill", serves too.
    selections : iterable of str or SelectionCurve, optional
        The selection functions of IPW and Preston; the paper's four by default. Only IPW takes a curve,
        and the table lists it by its name.
    solvers, intervals : iterable of str, optional
        IPW's two-parameter solvers and interval methods; by default all that apply. The robust
        interval does not depend on the solver, so it is listed once. The table stores "sandwich"
        under its other name, "asymptotic".
    p : float, optional
        Copas's probability of publication; N/S by default.
    level, n_resamples, rng
        As in `IPWFit.confidence_interval`. With an integer `rng`, each bootstrap row equals that
        method's result for the same seed.

    Returns
    -------
    pandas.DataFrame
        ``estimate``, ``low`` and ``high`` are in the units named by ``measure``, so ratios are
        exponentiated. A number that a method does not provide is NaN. `format_comparison` makes
        the table ready to print.

    Examples
    --------
    >>> import ipwmeta as im
    >>> table = im.compare(im.datasets.clopidogrel(), methods=["DL", "Copas"])
    >>> table[["method", "measure", "estimate", "low", "high"]].round(3)
      method measure  estimate    low   high
    0     DL      OR     0.622  0.441  0.877
    1  Copas      OR     0.691  0.418  1.078
    """
    rows = comparison_rows(studies, methods, selections, solvers, intervals, p, level, n_resamples, rng)
    return studies.stamp(pd.DataFrame(rows))


def comparison_rows(
    studies: Studies,
    methods: Iterable[str] | None,
    selections: Iterable[Selection] | Selection | None = None,
    solvers: Iterable[str] | None = None,
    intervals: Iterable[str] | None = None,
    p: float | None = None,
    level: float = 0.95,
    n_resamples: int = 1000,
    rng: Seed = None,
) -> list[Row]:
    """Return the rows of `compare`."""
    require_studies(studies, "compare", 2)
    names = _chosen(methods, usual_methods(studies), METHODS, "method", method_name)
    functions = _functions(PAPER_SELECTIONS if selections is None else selections)
    labels = told_apart(functions)
    solvers = _chosen(solvers, SOLVERS, SOLVERS, "solver")
    known = sorted(INTERVAL_METHODS)
    intervals = _chosen(intervals, known, known, "interval method", check_interval)
    level = _checks.confidence_level(level)
    _checks.generator(rng)
    options = {"level": level, "n_resamples": _checks.count(n_resamples, "n_resamples", 2), "rng": rng}

    rows = []
    with quiet():
        for method in (method for name, method in METHODS.items() if name in names):
            for selection in _assumed(method, functions):
                key = {"method": method.name, "selection": labels.get(selection, selection), "solver": ""}
                if method.interval:
                    rows.append(key | _comparator_row(method, studies, level, selection=selection, p=p))
                    continue
                for solver in solvers if has_slope(selection) else [""]:
                    repeated = solver == "paper" and len(solvers) > 1 and len(intervals) > 1
                    wanted = [interval for interval in intervals if not (repeated and interval == "robust")]
                    found = _ipw_rows(studies, selection, solver, wanted, options)
                    rows += [key | {"solver": solver} | row for row in found]
    blank = dict.fromkeys(_COLUMNS, math.nan) | {"measure": studies.scale.symbol}
    return [blank | row for row in rows]


def _chosen(
    given: Iterable[str] | None,
    default: Iterable[str],
    valid: Iterable[str],
    what: str,
    spell: Callable[[str], str] = lambda name: name,
) -> list[str]:
    names = list(default) if given is None else [given] if isinstance(given, str) else list(given)
    if not names:
        raise InputError(f"Choose at least one {what} from {', '.join(map(repr, valid))}.")
    return list(dict.fromkeys(_checks.choice(spell(name), valid, what) for name in names))


def _functions(given: Iterable[Selection] | Selection) -> list[Selection]:
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not listed:
        names = ", ".join(map(repr, SELECTION_FUNCTIONS))
        raise InputError(f"Choose at least one selection function from {names}.")
    return list(dict.fromkeys(as_argument(selection_function(selection)) for selection in listed))


def _row(fit: Fit, interval: str, limits: dict[str, Interval], level: float, remark: str = "") -> Row:
    doubts = fit.interval_flags(interval, level=level)
    flags = (*fit.flags, *doubts)
    tested = interval not in _WITHOUT_P and Status.COLLAPSED not in doubts
    numbers = (
        *(fit.studies.scale.display(value) for value in (fit.mu, *limits["mu"])),
        fit.p_value(method=interval) if tested else math.nan,
        fit.tau2,
        *limits.get("tau2", (math.nan, math.nan)),
        getattr(fit, "i2", math.nan),
    )
    note = " ".join([*(flag.explanation for flag in flags), remark]).strip()
    words = {"interval": interval, "status": (*flags, Status.OK)[0].value, "note": note}
    return dict(zip(_NUMBERS, numbers, strict=True)) | words


def _assumed(method: Estimator, functions: list[Selection]) -> list[Selection]:
    """List the selection function of each of a method's rows."""
    if "selection" not in method.options:
        return [*method.selections()] or [""]
    # With no function of its own kind on the list, the method's row explains that.
    return [name for name in functions if method.can_assume(name)] or functions[:1]


def _comparator_row(method: Estimator, studies: Studies, level: float, **settings: object) -> Row:
    try:
        fit = method.fit(studies, **settings)
    except InputError as error:
        return {"interval": method.interval, "status": NOT_RUN, "note": str(error)}
    limits = {name: fit.confidence_interval(name, level=level) for name in method.parameters}
    return _row(fit, method.interval, limits, level, method.remark(fit))


def _ipw_rows(
    studies: Studies, selection: Selection, solver: str, intervals: list[str], options: dict[str, Any]
) -> Iterator[Row]:
    suitable = selection_function(selection).intervals
    remark = f"A curve of your own is {EXTENSION}." * isinstance(selection, SelectionCurve)
    try:
        fit = ipw(studies, selection, solver=solver or "exact")
        for interval in [name for name in intervals if name in suitable] or intervals:
            limits = fit.confidence_intervals(method=interval, **options)
            if interval == "jackknife":
                del limits["tau2"]  # It covers far too seldom to stand in a table of results.
            yield _row(fit, interval, limits, options["level"], remark)
    except InputError as error:
        yield {"interval": "", "status": NOT_RUN, "note": str(error)}


def format_comparison(table: pd.DataFrame) -> pd.DataFrame:
    """Turn the result of `compare` into text, with each estimate beside its interval."""

    def with_limits(estimate: float, low: float, high: float) -> str:
        limits = "" if math.isnan(low) else f" [{format_number(low)}, {format_number(high)}]"
        if high == math.inf and format_number(low) in ("0.000", "-inf"):
            limits = " [unbounded]"
        return "" if math.isnan(estimate) else format_number(estimate) + limits

    def column(*names: str) -> list[str]:
        return [with_limits(*values) for values in table[list(names)].to_numpy()]

    text = {name: list(table[name]) for name in ("method", "selection", "solver")}
    text["interval"] = [reader_name(name) for name in table["interval"]]
    text[table["measure"].iloc[0] if len(table) else "estimate"] = column("estimate", "low", "high")
    text["p"] = ["" if math.isnan(p) else "<0.001" if p < 0.001 else f"{p:.3f}" for p in table["p_value"]]
    text["τ²"] = column("tau2", "tau2_low", "tau2_high")
    text["I²"] = ["" if math.isnan(i2) else f"{i2:.0%}" for i2 in table["i2"]]
    text |= {name: list(table[name]) for name in ("status", "note", "notice") if name in table}
    return legible_frame(pd.DataFrame(text, index=table.index))
