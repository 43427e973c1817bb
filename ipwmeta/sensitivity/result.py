"""A sensitivity curve, and the search for its tipping point."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ipwmeta._checks import Array
from ipwmeta._lazy import pd
from ipwmeta.errors import quiet
from ipwmeta.results import Interval, Summary, format_interval, interval_title
from ipwmeta.selection import Selection
from ipwmeta.status import Status
from ipwmeta.studies import Studies
from ipwmeta.weighting.estimator import ipw
from ipwmeta.weighting.fit import IPWFit
from ipwmeta.weighting.interval_names import reader_name


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Sensitivity(Summary):
    """The result of `beta_sensitivity` or `missed_trials_sensitivity`.

    Attributes
    ----------
    parameter : {"beta", "beta1", "missed"}
        What was varied.
    values, mu, low, high, tau2 : ndarray
        Its values and, at each, the estimates and the limits of μ, on the analysis scale.
    estimate : float
        The value that the registry gives; 0 for missed trials.
    allowed : Interval or None
        The values that the registry allows; None for missed trials.
    tipping_point : float or None
        The smallest value, in size, at which the interval has reached no effect. It is the first of
        `values` if the interval covers no effect from the start, and None if it never does among them.
    sentence : str
        The tipping point in words.
    method : str or None
        The interval method of `low` and `high`, as `compare` stores its name. At `estimate` they are
        that method's interval for the fit itself. None if they treat β as known instead.
    flags : tuple of Status
        The doubts about the fit at `estimate` and its interval. For missed trials, also those about
        the interval at any count short of the tipping point.
    """

    studies: Studies
    selection: Selection
    parameter: str
    level: float
    values: Array
    mu: Array
    low: Array
    high: Array
    tau2: Array
    estimate: float
    allowed: Interval | None
    tipping_point: float | None
    sentence: str
    method: str | None = None
    flags: tuple[Status, ...] = ()

    @property
    def interval_title(self) -> str:
        """What `low` and `high` are, such as "95% bootstrap interval"."""
        return interval_title(band_name(self.method), self.level)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each value, on the analysis scale, under the name of the interval."""
        columns = {name: getattr(self, name) for name in ("mu", "low", "high", "tau2")}
        table = pd.DataFrame({self.parameter: self.values} | columns)
        return self.studies.stamp(table.rename_axis(columns=self.interval_title))

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        scale, test = self.studies.scale, "sandwich" if self.parameter == "beta" else "robust"
        rows = [
            ("values tried", f"{self.values[0]:.3g} to {self.values[-1]:.3g}"),
            (scale.title, format_interval(Interval(self.mu[0], self.mu[-1]), scale)),
            *([(f"the registry allows ({test})", format_interval(self.allowed))] if self.allowed else []),
            ("tipping point", self.sentence),
            *((flag.value, flag.explanation) for flag in self.flags),
        ]
        varied = {"beta": "β", "beta1": "the slope", "missed": "missed trials"}[self.parameter]
        return f"Sensitivity of IPW {self.selection} to {varied}", rows + self._notice(self.studies)


def band_name(method: str | None) -> str:
    """Name the interval of a curve. With no `method`, it holds the weights fixed, as if β were known."""
    return reader_name(method) if method else "known-β"


def quiet_fit(studies: Studies, selection: Selection) -> IPWFit:
    """Fit IPW without warnings: a curve passes through doubtful fits on purpose."""
    with quiet():
        return ipw(studies, selection)


def doubts(fit: IPWFit) -> tuple[Status, ...]:
    """Return the doubts about the fit that a curve starts from. An empty registry is none, here."""
    return tuple(flag for flag in fit.flags if flag != Status.NO_UNPUBLISHED)


def margin(table: Array, side: float) -> Array:
    """How far the nearer limit is from no effect, on the `side` where μ began. Rows are μ, low, high, τ²."""
    return table[1] if side > 0 else -table[2]


def first_to_reach_null(table: Array) -> tuple[int | None, float]:
    """Return the first column whose interval has reached no effect, and the side on which μ began."""
    side = float(np.sign(table[0, 0]))
    reached = np.flatnonzero(margin(table, side) <= 0)
    return int(reached[0]) if reached.size else None, side
