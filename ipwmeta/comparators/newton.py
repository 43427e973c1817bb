"""Newton's method within bounds, for likelihoods of a few parameters.

With exact second derivatives it needs a few times fewer evaluations than scipy's bounded quasi-Newton
methods, follows flat ridges to their end, and leaves the information matrix behind.
"""

from collections.abc import Callable, Iterable, Sequence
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
    at_low, at_high = x <= low, x >= high
    free = ~((at_low & (gradient <= 0)) | (at_high & (gradient >= 0)))
    while True:
        scale = free / np.sqrt(np.abs(hessian.diagonal()) + 1e-12)
        curvature, axes = np.linalg.eigh(hessian * scale * scale[:, None])
        step = scale * (axes @ ((gradient * scale) @ axes / np.maximum(np.abs(curvature), 1e-10)))
        blocked = (at_low & (step < 0)) | (at_high & (step > 0))
        if not blocked.any():
            return step
        free &= ~blocked
