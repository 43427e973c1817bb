"""The range of IPW over every rising selection curve: our extension, and no part of the paper."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ipwmeta import _checks, status
from ipwmeta._checks import Array
from ipwmeta.errors import InputError
from ipwmeta.results import EXTENSION, Interval, Summary, format_interval, format_number, wald_interval
from ipwmeta.selection import SelectionCurve
from ipwmeta.sensitivity.corners import Corners, Ranking
from ipwmeta.status import Status
from ipwmeta.studies import Studies, require_studies
from ipwmeta.weighting.doubts import result_flags

#: The selection ratio that a verdict allows for. It is our convention, and no fact about journals.
USUAL_RATIO = 4.0
# The search for the tipping ratio tries this many ratios in turn, and then closes in to this relative error.
_SCAN, _PRECISION = 8, 1e-7


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Corner(Summary):
    """One of the extreme curves of a `SelectionRange`, and the estimate that it gives.

    Attributes
    ----------
    curve : SelectionCurve
        A staircase that is already at the registry's level: ``ipw(studies, curve)`` gives `mu`, with β = 1.
    weights : ndarray
        1/π for each published trial.
    mu, tau2, se : float
        The estimates, and the standard error of μ when the weights are taken as known.
    """

    studies: Studies
    curve: SelectionCurve
    weights: Array
    mu: float
    tau2: float
    se: float

    @property
    def selection_ratio(self) -> float:
        """The largest weight over the smallest."""
        return float(self.weights.max() / self.weights.min())

    def confidence_interval(self, level: float = 0.95) -> Interval:
        """Return μ ± z·se, on the analysis scale."""
        return wald_interval(self.mu, self.se, level)

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        scale = self.studies.scale
        return f"IPW with the {self.curve}", [
            (scale.title, format_number(scale.display(self.mu))),
            ("95% interval, weights known", format_interval(self.confidence_interval(), scale)),
            ("selection ratio", f"{self.selection_ratio:.3g}"),
            ("source", EXTENSION),
            *self._notice(self.studies),
        ]


class RangeByRatio(NamedTuple):
    """At each of `ratios`: the `least` and `greatest` μ, and the limits of the interval."""

    ratios: Array
    least: Array
    greatest: Array
    low: Array
    high: Array


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SelectionRange(Summary):
    """The result of `selection_range`. Effects are on the analysis scale.

    Attributes
    ----------
    ratio : float
        The limit on the selection ratio; infinite if there is none.
    estimates : Interval
        The least and the greatest μ.
    flags : tuple of Status
        What there is to say about the data, as for `ipw`.
    """

    studies: Studies
    ratio: float
    estimates: Interval
    flags: tuple[Status, ...]
    _ranking: Ranking
    _corners: Corners
    _tipping: dict[float, float] = field(default_factory=dict, init=False)

    def confidence_interval(self, level: float = 0.95) -> Interval:
        """Return the least μ − z·se and the greatest μ + z·se, taking each curve's weights as known."""
        return _limits(self._corners, _critical(level))

    @property
    def lowest(self) -> Corner:
        """The curve that gives the least μ."""
        return self._corner(self._corners.mu.argmin(), "lowest curve")

    @property
    def highest(self) -> Corner:
        """The curve that gives the greatest μ."""
        return self._corner(self._corners.mu.argmax(), "highest curve")

    @property
    def flat(self) -> Corner:
        """The curve of no selection, which gives every result the same chance."""
        return self._corner(0, "flat curve")

    def worst(self, level: float = 0.95) -> Corner:
        """Return the curve that is worst for the conclusion: its interval goes furthest towards no effect.

        Or furthest beyond it, seen from the `flat` curve's estimate. It need not be `lowest` or `highest`,
        because uneven weights also widen an interval.
        """
        return self._corner(self._margins(self._corners, _critical(level)).argmin(), "worst curve")

    @property
    def steepest_ratio(self) -> float:
        """The greatest selection ratio that the registry allows. A higher limit changes nothing."""
        return self._ranking.steepest

    @property
    def thinned(self) -> bool:
        """Whether the review is so large that only a spread of the extreme curves was fitted."""
        return self._corners.thinned

    @property
    def tipping_ratio(self) -> float:
        """The least selection ratio at which the 95% interval reaches no effect, whatever `ratio` was.

        It is 1 if the interval does so with no selection, and infinite if no rising curve takes it there.
        Rarely, a gentle curve does so by raising τ² where the extreme curves of a higher limit do not. So
        to judge a conclusion, compare this with the limit.
        """
        return self.tipping_ratio_at(0.95)

    def tipping_ratio_at(self, level: float) -> float:
        """Return `tipping_ratio` for the interval at another confidence level."""
        critical = _critical(level)

        def margin(ratio: float) -> float:
            return float(self._margins(self._ranking.corners(ratio), critical).min())

        if critical not in self._tipping:
            self._tipping[critical] = _first_zero(margin, self.steepest_ratio)
        return self._tipping[critical]

    def by_ratio(self, ratios: ArrayLike, level: float = 0.95) -> RangeByRatio:
        """Return the range and its interval at each of several limits on the selection ratio."""
        values, critical = _checks.vector_or_empty(ratios), _critical(level)
        if not len(values) or not (values >= 1).all():
            raise InputError(f"ratios must be one or more numbers, each at least 1, not {ratios!r}.")
        distinct, place = np.unique(np.minimum(values, 2 * self.steepest_ratio), return_inverse=True)
        fits = map(self._ranking.corners, distinct.tolist())
        table = np.array([(*_limits(corners, 0), *_limits(corners, critical)) for corners in fits])
        return RangeByRatio(values, *table[place].T)

    def _margins(self, corners: Corners, critical: float) -> Array:
        """How far each corner's interval stays from no effect, on the side of the flat curve's estimate."""
        side = np.sign(corners.mu[0]) or self.studies.sign
        return np.asarray(side * corners.mu - critical * corners.se)

    def _corner(self, row: int | np.intp, name: str) -> Corner:
        found, row = self._corners, int(row)
        return Corner(
            studies=self.studies,
            curve=self._ranking.curve(found.stairs, row, name),
            weights=self._ranking.weights(found.stairs, row),
            mu=float(found.mu[row]),
            tau2=float(found.tau2[row]),
            se=float(found.se[row]),
        )

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        scale, tipping = self.studies.scale, self.tipping_ratio
        if tipping == math.inf:
            words = "none: no rising curve takes the interval to no effect"
        elif tipping == 1:
            words = "1: the interval covers no effect even with no selection"
        else:
            words = format_number(tipping)
            low, high = self.confidence_interval()
            if tipping <= self.ratio and not low <= 0 <= high:
                words += ": a curve that gentle reaches no effect, although the extreme ones do not"
        return "Range of IPW over every rising selection curve", [
            ("selection ratio", "unlimited" if self.ratio == math.inf else f"at most {self.ratio:g}"),
            (scale.title, format_interval(self.estimates, scale)),
            ("95% interval", format_interval(self.confidence_interval(), scale)),
            ("tipping ratio", words),
            *((flag.value, flag.explanation) for flag in self.flags),
            ("source", EXTENSION),
            *self._notice(self.studies),
        ]


def selection_range(studies: Studies, *, ratio: float = math.inf) -> SelectionRange:
    """Find the least and greatest IPW estimate over every rising selection curve that the registry allows.

    This is an extension in ipwmeta, and no part of Huang et al. (2023). A curve counts if the chance of
    publication depends on t alone, never falls as results become more favourable, and gives weights
    w = 1/π that solve the paper's registry equation, Σ(w − 1)√n = the unpublished trials' Σ√n.

    Parameters
    ----------
    studies : Studies
        At least three published trials. With none unpublished, the result is DerSimonian-Laird's.
    ratio : float, optional
        The limit on the selection ratio: how many times as likely to be published the most favourable
        result was as the least. It is unlimited by default, and 1 means no selection.

    Warns
    -----
    AllSignificantWarning, DirectionWarning
        As `ipw` does.

    Notes
    -----
    The range only reweights the published results, so it cannot imagine one worse than the worst of them:
    read `tipping_effect` beside it. With no limit, one trial can take all the missing weight, so the interval
    does not shrink as trials are added. Each extreme curve has its own τ², so the bound is not quite exact.

    Examples
    --------
    >>> import ipwmeta as im
    >>> im.selection_range(im.datasets.clopidogrel(), ratio=4)
    Range of IPW over every rising selection curve
      selection ratio  at most 4
      odds ratio       0.622 to 0.689
      95% interval     0.441 to 0.979
      tipping ratio    none: no rising curve takes the interval to no effect
      source           an extension in ipwmeta, not part of Huang et al. (2023)
    """
    require_studies(studies, "The range over selection curves", 3)
    ratio, ranking = check_ratio(ratio), Ranking.of(studies)
    corners, flags = ranking.corners(ratio), result_flags(studies) if studies.n_unpublished else ()
    status.warn("Range over selection curves", flags)
    return SelectionRange(
        studies=studies,
        ratio=ratio,
        estimates=_limits(corners, 0),
        flags=flags if studies.n_unpublished else (Status.NO_UNPUBLISHED,),
        _ranking=ranking,
        _corners=corners,
    )


def check_ratio(ratio: object) -> float:
    """Return a limit on the selection ratio as a float of at least 1, which may be infinite."""
    if isinstance(ratio, bool) or not isinstance(ratio, Real) or not float(ratio) >= 1:
        raise InputError(
            f"ratio must be a number of at least 1, such as 4, or math.inf for no limit, not {ratio!r}. "
            "It says how many times as likely to be published the most favourable result was as the least."
        )
    return float(ratio)


def _critical(level: float) -> float:
    return wald_interval(0.0, 1.0, level).high


def _limits(corners: Corners, critical: float) -> Interval:
    reach = critical * corners.se
    return Interval(float((corners.mu - reach).min()), float((corners.mu + reach).max()))


def _first_zero(margin: Callable[[float], float], steepest: float) -> float:
    """Find the least ratio at which `margin` is 0 or less, without importing scipy.optimize."""
    inside, above = 1.0, margin(1.0)
    if above <= 0:
        return 1.0
    for outside in np.geomspace(1, steepest, _SCAN + 1)[1:].tolist():
        if (under := margin(outside)) <= 0:
            break
        inside, above = outside, under
    else:
        return math.inf
    # The Illinois form of false position: an end that stays twice has its value halved.
    moved = 0
    while (gap := outside - inside) > _PRECISION * outside:
        nudge = 0.4 * _PRECISION * outside
        ratio = min(max(inside + gap * above / (above - under), inside + nudge), outside - nudge)
        if (value := margin(ratio)) > 0:
            inside, above, under, moved = ratio, value, under / 2 if moved > 0 else under, 1
        else:
            outside, under, above, moved = ratio, value, above / 2 if moved < 0 else above, -1
    return float(outside)
