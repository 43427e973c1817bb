"""Profile-likelihood inference on μ, for likelihoods that often have more than one peak."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from scipy.special import chdtrc, chdtri

from ipwmeta._checks import Array
from ipwmeta.comparators.newton import Derivatives, Peak, maximise, maximise_from_each
from ipwmeta.comparators.normal import Standardised
from ipwmeta.results import Fit, Inference, Interval
from ipwmeta.status import warn_caller


class ProfileSearch:
    """A search, from `low` to `high`, whose first coordinate is μ of the standardised `trials`."""

    trials: Standardised
    low: Array
    high: Array

    def _objective(self, x: Array) -> Derivatives:
        raise NotImplementedError

    def _starts_at(self, mu: float) -> Iterable[Array]:
        """Where to start looking for the best of the other parameters at this μ."""
        raise NotImplementedError

    def inference(self, fit: Fit, peaks: list[Peak]) -> Inference:
        """Return the profile-likelihood interval for μ, and the likelihood-ratio test of μ = 0."""
        return Inference(
            partial(self._interval, fit, peaks),
            lambda: float(chdtrc(1, 2 * max(peaks[0].value - self.profile(0.0).value, 0.0))),
            p_name="likelihood-ratio p-value",
        )

    def _interval(self, fit: Fit, peaks: list[Peak], level: float) -> Interval:
        """Return the interval that spans all of the `peaks` that are high enough, on the scale of `fit`."""
        drop = chdtri(1, 1 - level) / 2
        limits = [self.limit(peaks, drop, side) for side in (-1, 1)]
        if not all(limit.converged for limit in limits):
            warn_caller(
                f"{fit.method}: the search for a limit did not converge, so the interval may be too short."
            )
        return Interval(*sorted(float(fit.studies.sign * limit.x[0] * self.trials.unit) for limit in limits))

    def _bounds_at(self, mu: float) -> tuple[Array, Array]:
        low, high = self.low.copy(), self.high.copy()
        low[0] = high[0] = mu
        return low, high

    def profile(self, mu: float, known: tuple[Peak, ...] = ()) -> Peak:
        """Maximise over the other parameters at this μ, from several starts."""
        return maximise_from_each(self._objective, self._starts_at(mu), *self._bounds_at(mu), known)[0]

    def limit(self, peaks: list[Peak], drop: float, side: int) -> Peak:
        """Find the furthest μ, below (−1) or above (1) the estimate, where the profile is `drop` down."""
        top = peaks[0].value
        inside = max((peak for peak in peaks if peak.value >= top - drop), key=lambda peak: side * peak.x[0])
        for _ in range(10):
            crossing = self._follow(inside, top, drop, side)
            # Another ridge may still be above the line here. If so, follow that one.
            inside = self.profile(crossing.x[0], (crossing,))
            if inside.value < crossing.value + 1e-5:
                return crossing
        return crossing._replace(converged=False)

    def _follow(self, point: Peak, top: float, drop: float, side: int) -> Peak:
        """Follow one ridge outwards to the line, by Newton's method on the likelihood root, in a bracket."""
        inside, outside = point, side * np.inf
        reach = np.sqrt(2 * drop / len(self.trials.effect))
        for _ in range(100):
            fall, slope = max(top - point.value, 0.0), -side * point.gradient[0]
            move = 2 * (np.sqrt(drop * fall) - fall) / slope if slope > 1e-4 and fall > 1e-6 else reach
            mu = point.x[0] + side * min(move, reach)
            reach *= 2
            if not side * inside.x[0] < side * mu < side * outside:
                mu = (inside.x[0] + outside) / 2 if np.isfinite(outside) else inside.x[0] + side * reach
            nearest = point if abs(point.x[0] - mu) < 0.2 * abs(inside.x[0] - mu) else inside
            point = maximise(self._objective, nearest.x, *self._bounds_at(mu))
            if abs(point.value - (top - drop)) < 1e-6 * min(drop, 1.0):
                return point
            if point.value > top - drop:
                inside = point
            else:
                outside = mu
            if abs(outside - inside.x[0]) < 1e-9:
                if inside.value < top - drop + 1e-4:
                    return inside
                # The outer point was on a lower ridge than this one.
                point, outside, reach = inside, side * np.inf, 0.1
        return inside._replace(converged=False)
