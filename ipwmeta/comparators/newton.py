"""Newton's method within bounds, for likelihoods of a few parameters.

With exact second derivatives it needs a few times fewer evaluations than scipy's bounded quasi-Newton
methods, follows flat ridges to their end, and leaves the information matrix behind.
"""

from collections.abc import Callable, Iterable, Sequence
from operator import mul
from typing import NamedTuple

import numpy as np

from ipwmeta._checks import Array

#: A function's value, gradient and Hessian.
Derivatives = tuple[float, Array, Array]
Objective = Callable[[Array], Derivatives]

# The search ends when a full step promises less log-likelihood than this.
_TOLERANCE = 1e-11
# A promise this small may be lost in the rounding of the likelihood itself.
_ROUNDING = 1e-6
_MAX_STEPS = 200
_MAX_HALVINGS = 30
_LEAST_DIAGONAL = 1e-12
# With a unit diagonal, a determinant above this leaves no eigenvalue near 0.
_CLEARLY_CONCAVE = 1e-6


class Peak(NamedTuple):
    """Where a search ended."""

    x: Array
    value: float
    gradient: Array
    hessian: Array
    converged: bool


def maximise(objective: Objective, start: Array, low: Array, high: Array, known: Sequence[Peak] = ()) -> Peak:
    """Find a local maximum. Equal bounds fix a parameter. A search that nears a `known` peak returns it."""
    x = np.clip(start, low, high)
    value, gradient, hessian = objective(x)
    for _ in range(_MAX_STEPS):
        if not np.isfinite(value + hessian.sum()):
            break
        step = _newton_step(x, gradient, hessian, low, high)
        promise = gradient @ step
        if promise < _TOLERANCE:
            return Peak(x, value, gradient, hessian, True)
        for peak in known:
            if promise < 0.1 and value <= peak.value and np.abs(x + step - peak.x).max() < 0.02:
                return peak
        # Parameters are scaled so that 1 is a large move.
        step /= max(1.0, np.abs(step / (1 + 0.5 * np.abs(x))).max())
        for _ in range(_MAX_HALVINGS):
            trial = np.minimum(np.maximum(x + step, low), high)
            found = objective(trial)
            if found[0] > value + 1e-4 * max(float(gradient @ (trial - x)), 0.0):
                break
            if promise < _ROUNDING and abs(found[0] - value) < 1e-12 * (1 + abs(value)):
                return Peak(x, value, gradient, hessian, True)
            step *= 0.4
        else:
            return Peak(x, value, gradient, hessian, bool(promise < _ROUNDING))
        x, (value, gradient, hessian) = trial, found
    return Peak(x, value if np.isfinite(value) else -np.inf, gradient, hessian, False)


def maximise_from_each(
    objective: Objective, starts: Iterable[Array], low: Array, high: Array, known: Sequence[Peak] = ()
) -> list[Peak]:
    """Return the `known` peaks and those that the `starts` lead to, highest first."""
    peaks = list(known)
    for start in starts:
        peak = maximise(objective, start, low, high, [peak for peak in peaks if peak.converged])
        if not any(peak is other for other in peaks):
            peaks.append(peak)
    return sorted(peaks, key=lambda peak: -peak.value - _ROUNDING * peak.converged)


def _newton_step(x: Array, gradient: Array, hessian: Array, low: Array, high: Array) -> Array:
    """Step uphill in the parameters that no bound holds, with the curvature made negative."""
    # For so few numbers, Python's own floats are several times faster than arrays.
    slopes, rows = gradient.tolist(), hessian.tolist()
    at_low, at_high = (x <= low).tolist(), (x >= high).tolist()
    free = [i for i, g in enumerate(slopes) if not ((at_low[i] and g <= 0) or (at_high[i] and g >= 0))]
    while True:
        moves = _concave_step(free, slopes, rows) or _any_step(free, gradient, hessian)
        kept = [i for i in free if not ((at_low[i] and moves[i] < 0) or (at_high[i] and moves[i] > 0))]
        if len(kept) == len(free):
            return np.array(moves)
        free = kept


def _concave_step(free: list[int], gradient: list[float], hessian: list[list[float]]) -> list[float] | None:
    """Return `_any_step` by elimination, or None unless the curvature is clearly negative as it stands."""
    rows, slopes, determinant = [row[:] for row in hessian], gradient[:], 1.0
    for done, i in enumerate(free, start=1):
        row, pivot = rows[i], rows[i][i]
        determinant *= -pivot / (abs(hessian[i][i]) + _LEAST_DIAGONAL)
        if not determinant > _CLEARLY_CONCAVE:
            return None
        for j in (rest := free[done:]):
            other, factor = rows[j], row[j] / pivot
            slopes[j] -= factor * slopes[i]
            for k in rest:
                other[k] -= factor * row[k]
    moves = [0.0] * len(slopes)
    for i in reversed(free):
        moves[i] = -sum(map(mul, rows[i], moves), slopes[i]) / rows[i][i]
    return moves


def _any_step(free: list[int], gradient: Array, hessian: Array) -> list[float]:
    scale = np.zeros(len(gradient))
    scale[free] = 1
    scale /= np.sqrt(np.abs(hessian.diagonal()) + _LEAST_DIAGONAL)
    curvature, axes = np.linalg.eigh(hessian * scale * scale[:, None])
    return list(scale * (axes @ ((gradient * scale) @ axes / np.maximum(np.abs(curvature), 1e-10))))
