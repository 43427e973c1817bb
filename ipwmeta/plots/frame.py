"""The two axes of a picture, as plain values: limits, scale, label and ticks."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ipwmeta._checks import Array
from ipwmeta.plots.wording import short_number

Limits = tuple[float, float]


@dataclass(frozen=True)
class Axis:
    """One axis. With `names` it is a list, numbered from 0. Tips give its values to `digits` decimals."""

    limits: Limits = (0.0, 1.0)
    quantity: str = ""
    log: bool = False
    whole: bool = False
    names: tuple[str, ...] | None = None
    grid: bool = False
    digits: int = 2

    def ticks(self, limits: Limits | None = None) -> Array:
        """Return round values within its limits, or within others. Long numbers get fewer ticks."""
        if self.names is not None:
            return np.arange(len(self.names), dtype=float)
        low, high = sorted(limits or self.limits)
        if self.log:
            return _round_ratios(low, high)
        bins, least = (5, 3) if 0.02 < max(abs(low), abs(high)) < 1e4 else (3, 2)
        return _round_numbers(low, high, bins, least, whole=self.whole)

    def share(self, values: Any) -> Array:
        """Return how far along the axis each value lies: 0 at its start and 1 at its end."""
        start, end = self.limits
        if self.log:
            start, end, values = math.log(start), math.log(end), np.log(np.maximum(values, 1e-300))
        return np.asarray((values - start) / (end - start))

    @property
    def label(self) -> str:
        """What the axis measures, and whether on a log scale."""
        return self.quantity + " (log scale)" * bool(self.log and self.quantity)

    def reading(self, value: float) -> str:
        """Write a value with what it measures: "Odds ratio: 0.666"."""
        return f"{self.quantity}: {short_number(value, 0 if self.whole else self.digits)}"


class Frame:
    """What a pen draws on."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        """Return to two bare axes."""
        self.x = self.y = Axis()

    def change(self, which: str, **changes: Any) -> None:
        """Change some fields of the "x" or "y" axis."""
        setattr(self, which, replace(getattr(self, which), **changes))

    def get_xlim(self) -> Limits:
        """Return the values at the left and the right."""
        return self.x.limits

    def get_ylim(self) -> Limits:
        """Return the values at the bottom and the top."""
        return self.y.limits


def _round_numbers(low: float, high: float, bins: int, least: int, *, whole: bool = False) -> Array:
    """Step by 1, 2 or 5 times a power of ten, for at most `bins` steps unless that gives too few ticks."""
    rough = (high - low) / bins
    power = 10.0 ** math.floor(math.log10(rough))
    steps = [power * step for step in (0.1, 0.2, 0.5, 1, 2, 5, 10)]
    first = next(i for i, step in enumerate(steps) if step >= rough * (1 - 1e-9))
    for step in steps[first::-1]:
        size = max(step, 1.0) if whole and math.floor(high) - math.ceil(low) + 1 >= least else step
        ticks = size * np.arange(math.ceil(low / size - 1e-9), math.floor(high / size + 1e-9) + 1)
        if len(ticks) >= least:
            break
    return np.asarray(ticks, dtype=float)


def _round_ratios(low: float, high: float) -> Array:
    powers = np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        ticks = np.outer(10.0**powers, steps).ravel()
        ticks = ticks[(ticks >= low) & (ticks <= high)]
        if len(ticks) < 3 and high < 5 * low:
            return _round_numbers(low, high, 5, 2)
        if len(ticks) <= 6:
            return ticks
    return ticks[np.round(np.log10(ticks)) % math.ceil(len(powers) / 5) == 0]
