"""The ridge of a two-parameter selection function: for each slope, the intercept that gives U₂ = 0."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ipwmeta._checks import Array
from ipwmeta.selection import TwoParameter
from ipwmeta.weighting.batch import Batch, Rows, take, weighted_sum

_MAX_STEPS = 60


class Point(NamedTuple):
    """A point on each row's ridge. The rates are derivatives in the slope, along the ridge."""

    slope: Array
    level: Array
    level_rate: Array
    u1: Array
    u1_rate: Array


@dataclass(frozen=True)
class Ridge:
    """The ridges of a batch, with slopes measured in the favoured direction.

    The intercept is carried as the *level*: the index β₀ + β₁t of the trial least likely to be
    published. The level has known bounds and keeps its precision however large t is. `above` is each t
    less the least.
    """

    function: TwoParameter
    above: Array
    t_range: Array
    root_n: Array
    n_unpublished: Array
    target: Array
    level_range: Array

    @classmethod
    def of(cls, function: TwoParameter, batch: Batch) -> Self:
        """Prepare the ridges of `batch`, every row of which has an unpublished trial."""
        t = batch.effect * (batch.sign / batch.se)
        target = batch.unpublished_root_n
        # The extremes: the smallest trial alone stands in for the unpublished ones, or all do so equally.
        carriers = batch.root_n.min(axis=-1), batch.root_n.sum(axis=-1)
        levels = [function.link(np.minimum(size / (size + target), 1 - 1e-15)) for size in carriers]
        t_range = np.column_stack([t.min(axis=1), t.max(axis=1)])
        t -= t_range[:, :1]
        return cls(function, t, t_range, batch.root_n, batch.n_unpublished, target, np.column_stack(levels))

    def take(self, rows: Rows) -> Self:
        """Keep some of the rows."""
        return type(self)(
            self.function,
            self.above[rows],
            self.t_range[rows],
            take(self.root_n, rows),
            self.n_unpublished[rows],
            self.target[rows],
            self.level_range[rows],
        )

    def intercept(self, point: Point) -> Array:
        """Return β₀ at `point`."""
        return point.level - point.slope * self._anchor(point.slope)

    def odds(self, point: Point) -> Array:
        """Return 1/π − 1 of each published trial at `point`."""
        return self.function.odds(point.level[:, None] + point.slope[:, None] * self._offset(point.slope))[0]

    def at(self, slope: Array, guess: Array | None = None, tolerance: float = 1e-7) -> Point:
        """Find each row's point by Newton's method on log Σ√n(1/π − 1), from a `guess` of the level.

        It stops at a step under `tolerance`, which leaves about its square in the level and in U₁.
        """
        level = self.level_range[:, 1] if guess is None else self._within_range(guess)
        point, step = self._newton_step(slope, level)
        ridge, rows = self, np.arange(len(slope))
        for _ in range(_MAX_STEPS):
            if not (going := np.abs(step) > tolerance).any():
                break
            if not going.all():
                ridge, rows = ridge.take(going), rows[going]
            better, step = ridge._newton_step(slope[rows], point.level[rows])
            for column, values in zip(point[1:], better[1:], strict=True):
                column[rows] = values
        return point

    def _anchor(self, slope: Array) -> Array:
        return np.where(slope >= 0, self.t_range[:, 0], self.t_range[:, 1])

    def _offset(self, slope: Array) -> Array:
        """Return each t less that of the trial least likely to be published."""
        if slope.min() >= 0:
            return self.above
        return self.above - (self._anchor(slope) - self.t_range[:, 0])[:, None]

    def _within_range(self, level: Array) -> Array:
        return np.minimum(np.maximum(level, self.level_range[:, 0]), self.level_range[:, 1])

    def _newton_step(self, slope: Array, level: Array) -> tuple[Point, Array]:
        offset = self._offset(slope)
        index = offset * slope[:, None]
        index += level[:, None]
        if slope.any():
            odds, by_level = self.function.odds(index)
        else:  # every scan starts here, where all trials have the same chance
            odds, by_level = (x.repeat(index.shape[1], axis=1) for x in self.function.odds(index[:, :1]))
        by_slope = np.multiply(by_level, offset, out=index)
        ones = np.ones(offset.shape[1])
        plain, plain_by_level, plain_by_slope = (weighted_sum(x, ones) for x in (odds, by_level, by_slope))
        total, total_by_level, total_by_slope = (
            weighted_sum(x, self.root_n) for x in (odds, by_level, by_slope)
        )
        moved = self._within_range(level - np.log(total / self.target) * total / total_by_level)
        step = moved - level
        # On the ridge U₁ = M − target·ratio. The ratio depends little on the level (for the logit, never).
        ratio = plain / total
        ratio_by_level = (plain_by_level - ratio * total_by_level) / total
        ratio_by_slope = (plain_by_slope - ratio * total_by_slope) / total
        level_rate = -total_by_slope / total_by_level
        u1 = self.n_unpublished - self.target * (ratio + step * ratio_by_level)
        u1_rate = -self.target * (ratio_by_slope + level_rate * ratio_by_level)
        return Point(slope, moved, level_rate, u1, u1_rate), step


def slope_unit(t: Array) -> Array:
    """Return the slope at which the weights begin to differ much. Grids are even in asinh(slope / unit)."""
    return 1 / np.maximum(np.ptp(t, axis=-1) / 2, 1.0)
