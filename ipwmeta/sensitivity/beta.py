"""How the estimate depends on the steepness of the selection function."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from ipwmeta import _checks
from ipwmeta._checks import Array, Seed
from ipwmeta.errors import InputError
from ipwmeta.results import Interval, interval_title
from ipwmeta.selection import Selection, TwoParameter, has_slope
from ipwmeta.sensitivity.result import Sensitivity, band_name, doubts, first_to_reach_null, margin, quiet_fit
from ipwmeta.sensitivity.steeper import RESAMPLED, resampled_curve
from ipwmeta.studies import Studies, require_studies
from ipwmeta.weighting.batch import Batch, chunks
from ipwmeta.weighting.interval_names import check_interval
from ipwmeta.weighting.kernel import MAX_SLOPE, pool_with_error
from ipwmeta.weighting.profile import along_ridge, ridge_profile

# The points on a curve, and the points and rounds of the search for its tipping point. Resampling is slow.
_KNOWN_GRIDS, _RESAMPLED_GRIDS = (101, 33, 3), (31, 9, 2)


def allowed_beta(studies: Studies, selection: Selection = "1-logit", *, level: float = 0.95) -> Interval:
    """Return the values of β, or of the slope β₁, that the registry allows.

    For one parameter this is the sandwich interval, cut off at 0. For two it is the slope range
    of `ridge_profile`. With no unpublished trial it is 0 alone.
    """
    fit = quiet_fit(studies, selection)
    if not studies.n_unpublished:
        return Interval(0.0, 0.0)
    if "beta1" in fit.parameters:
        return ridge_profile(studies, selection, level=level).slope_range
    low, high = fit.confidence_interval("beta", method="sandwich", level=level)
    return Interval(max(low, 0.0), high)


def beta_range(studies: Studies, selection: Selection = "1-logit") -> Interval:
    """Return a range of β, or of the slope β₁, that is worth exploring for these data.

    It runs from no selection to a round number well beyond what the registry allows.
    """
    require_studies(studies, "IPW", 3)
    one = not has_slope(selection)
    if one and not studies.n_unpublished:
        # With no registry to go by, suppose that half of all trials are missing.
        sizes = np.ones(studies.n_published)
        studies = studies.replace(n=sizes, unpublished_n=sizes)
    reach = max(map(abs, allowed_beta(studies, selection))) * 1.5
    if one:
        return Interval(0.0, _round_up(max(reach, 3 * quiet_fit(studies, selection).beta[0])))
    end = min(_round_up(max(reach, 2.0)), MAX_SLOPE)
    return Interval(0.0, end) if studies.sign > 0 else Interval(-end, 0.0)


def beta_sensitivity(
    studies: Studies,
    selection: Selection = "1-logit",
    *,
    values: ArrayLike | None = None,
    level: float = 0.95,
    method: str | None = None,
    n_resamples: int = 1000,
    rng: Seed = None,
) -> Sensitivity:
    """Follow μ and its interval as the selection function is made steeper.

    Each estimate is that of ``ipw(studies, selection, beta=...)``. For two parameters the slope varies,
    and the intercept follows the ridge.

    Parameters
    ----------
    studies : Studies
        At least three published trials; for two parameters, an unpublished one too.
    selection : str or SelectionCurve
        The selection function. A curve keeps its shape, and β multiplies its odds against publication.
    values : array_like, optional
        The values of β, or of the slope, all of one sign; by default a grid over `beta_range`.
    level : float
        The confidence level.
    method : str, optional
        With "bootstrap" or "jackknife", the curve passes through that interval of
        ``ipw(studies, selection)`` at the estimate. Elsewhere it uses the same resamples, and moves each
        one's own estimate as far as the point is from the fit's: β by the same factor, a slope by the same
        amount. By default, and for "sandwich" and "robust", which have no resamples to move, the band
        holds the weights fixed. It then treats β as known, is **not** the fit's own interval, and the
        result's ``method`` is None.
    n_resamples, rng
        As in `IPWFit.confidence_interval`.

    Examples
    --------
    >>> import ipwmeta as im
    >>> round(im.beta_sensitivity(im.datasets.clopidogrel()).tipping_point, 2)
    1.64
    """
    fit = quiet_fit(studies, selection)
    function, critical = fit.model.function, ndtri(0.5 + _checks.confidence_level(level) / 2)
    one = not has_slope(selection)
    if not one and not studies.n_unpublished:
        raise InputError(
            f"With no unpublished trial, {selection} has no intercept. Use a one-parameter function."
        )
    kind = None if method is None else check_interval(method, function.intervals, f"interval for {selection}")
    kind = kind if kind in RESAMPLED else None
    settings = level, _checks.count(n_resamples, "n_resamples", 2), _checks.whole_seed(rng)
    points, *search = _RESAMPLED_GRIDS if kind else _KNOWN_GRIDS
    if values is None:
        values = np.append(
            np.linspace(*beta_range(studies, selection), points), fit.beta[-1:] if kind else []
        )
    grid = np.unique(_checks.vector(values, "values"))
    if not grid.size or not np.isfinite(grid).all() or (grid[0] < 0 and (one or grid[-1] > 0)):
        raise InputError(f"values must be finite numbers, {'0 or more' if one else 'all of one sign'}.")

    resampled = resampled_curve(studies, fit.selection, kind, *settings) if kind else None

    def curve(betas: Array) -> Array:
        if resampled:
            return resampled(betas)
        if not isinstance(function, TwoParameter):
            parts = []
            for rows in chunks(len(betas), studies.n_published):
                odds = function.odds_against(betas[None, rows, None], studies.t, studies.se, studies.sign)
                parts.append(pool_with_error(Batch.copies(studies, len(rows)), odds))
            mu, tau2, se = np.hstack(parts)
        else:
            mu, tau2, se = along_ridge(function, studies, betas)[-3:]
        return np.array([mu, mu - critical * se, mu + critical * se, tau2])

    table = curve(grid)
    outward = np.argsort(np.abs(grid))
    first, side = first_to_reach_null(table[:, outward])
    tipping = None if first is None else float(grid[outward[first]])
    if first:
        cell = outward[first - 1 : first + 1]
        singly = bool(resampled and resampled.remembers)
        ends = grid[cell], margin(table[:, cell], side)
        tipping = _crossing(lambda betas: margin(curve(betas), side), *ends, *search, singly=singly)

    allowed = allowed_beta(studies, selection, level=level)
    name, subject = "β" if one else "slope", interval_title(band_name(kind), level)
    if tipping is None:
        sentence = (
            f"There is no tipping point: the {subject} stays clear of no effect for every {name} "
            f"from {grid[0]:.3g} to {grid[-1]:.3g}."
        )
    elif not first:
        sentence = f"The {subject} covers no effect from the start, at {name} = {tipping:.3g}."
    else:
        verdict = "within" if allowed.low <= tipping <= allowed.high else "outside"
        sentence = (
            f"The {subject} first covers no effect at {name} = {tipping:.3g}, {verdict} the range that the "
            f"registry allows ({allowed.low:.3g} to {allowed.high:.3g})."
        )
    return Sensitivity(
        studies=studies,
        selection=selection,
        parameter=function.parameters[-1],
        level=level,
        values=grid,
        **dict(zip(("mu", "low", "high", "tau2"), table, strict=True)),
        estimate=float(fit.beta[-1]),
        allowed=allowed,
        tipping_point=tipping,
        sentence=sentence,
        method=kind,
        flags=(*doubts(fit), *(fit.interval_flags(kind, level=level) if kind else ())),
    )


def _crossing(
    function: Callable[[Array], Array], ends: Array, values: Array, count: int, rounds: int, *, singly: bool
) -> float:
    """Find where a vectorised `function` first falls to zero between `ends`, at which it has these `values`.

    That spares the browser an import of scipy.optimize. With `singly`, no point beyond the fall is computed.
    """
    for _ in range(rounds):
        points = np.linspace(ends[0], ends[1], count)
        found = np.concatenate([values[:1], np.full(count - 1, values[1])])
        for part in np.array_split(np.arange(1, count - 1), count - 2 if singly else 1):
            found[part] = function(points[part])
            if (found[part] <= 0).any():
                break
        cell = int(np.argmax(np.append(found[1:-1] <= 0, True)))
        ends, values = points[cell : cell + 2], found[cell : cell + 2]
    return float(np.interp(0, values[::-1], ends[::-1]))


def _round_up(value: float) -> float:
    power = 10.0 ** np.floor(np.log10(value))
    return float(next(step * power for step in (1, 1.5, 2, 3, 4, 5, 6, 8, 10) if step * power >= value))
