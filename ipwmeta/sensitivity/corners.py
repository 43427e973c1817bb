"""The corners of the set of weights that rising selection curves can give.

The set holds every w = 1/π that solves the registry equation, is at least 1, never rises with t, and is at
most `ratio` times as large for one trial as for another. With τ² fixed, μ and the limits of its interval have
their extremes at its corners. Each corner is a staircase with at most two steps.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ipwmeta._checks import Array
from ipwmeta.selection import SelectionCurve
from ipwmeta.studies import Studies
from ipwmeta.weighting.batch import Batch, chunks
from ipwmeta.weighting.kernel import pool_with_error

Cuts = NDArray[np.intp]

#: The most places that are tried for a lone step.
MOST_STEPS = 400
#: The pairs of places that are tried for two steps: as many as make so many weights, but no fewer than this.
MOST_WEIGHTS, FEWEST_PAIRS = 2**20, 900
_CLOSER = 14  # the places for each step in the second, closer look
# Values of t that differ by less than this share are one value, rounded in two ways.
_TIE = 1e-12


class Stairs(NamedTuple):
    """Corners, one a row: two cuts, and the odds 1/π − 1 up to the first, up to the second, and beyond."""

    cuts: Cuts
    odds: Array


class Corners(NamedTuple):
    """Corners, each with its own fit. The first is the level curve."""

    stairs: Stairs
    mu: Array
    tau2: Array
    se: Array
    thinned: bool


@dataclass(frozen=True, eq=False)
class Ranking:
    """The published trials from the least favoured to the most, and the cuts that can part them.

    Cut j comes after the j-th distinct t. `rank` is that j for each trial of `batch`, `below` is Σ√n up to
    each cut, `t` is midway between the trials on its two sides, and `missing` is the unpublished trials' Σ√n.
    """

    batch: Batch
    order: Cuts
    rank: Cuts
    below: Array
    t: Array
    missing: float

    @classmethod
    def of(cls, studies: Studies) -> Ranking:
        """Sort the trials by all that is known of them, so that the order of rows changes no digit."""
        given, favoured = Batch.of(studies), studies.sign * studies.t
        order = np.lexsort((given.root_n, studies.effect, studies.se, favoured))
        t, missing = favoured[order], float(np.sqrt(np.sort(studies.unpublished_n)).sum())
        batch = replace(given, effect=given.effect[:, order], se=given.se[order], root_n=given.root_n[order])
        apart = np.diff(t) > _TIE * np.abs(t[1:])
        below = batch.root_n.cumsum()[np.append(apart, True)]
        between = ((t[:-1] + t[1:]) / 2)[apart]
        return cls(batch, order, np.append(0, apart.cumsum()), below, between, missing)

    @property
    def steepest(self) -> float:
        """The greatest ratio that the registry allows: the least favoured trial takes all extra weight."""
        return float(1 + self.missing / self.below[0]) if len(self.below) > 1 else 1.0

    def corners(self, ratio: float, *, thin: bool = True) -> Corners:
        """Fit every corner at this `ratio` or, if there are very many, a spread of them."""
        last = len(self.below) - 1
        flat = _kind(np.array([last]), last, *[self.missing / self.below[-1]] * 3)
        if min(ratio, self.steepest) <= 1:
            return self._fitted([flat], thinned=False)
        # A step at a cut before `split` cannot carry all the missing weight without breaking the ratio.
        rise = min(ratio, 2 * self.steepest) - 1
        split = int(np.searchsorted(self.below[:last], self.missing / rise))
        counts, pairs = (split, last - split), max(FEWEST_PAIRS, MOST_WEIGHTS // len(self.rank))
        most, too_many = MOST_STEPS if thin else last, thin and counts[0] * counts[1] > pairs
        side = max(int(pairs**0.5), pairs // min(counts)) if too_many else last
        lone = self._one_step(_spread(0, split, most), _spread(split, last, most), rise)
        early, late = _spread(0, split, side), _spread(split, last, side)
        found = self._fitted(
            [flat, *lone, self._two_steps(early, late, rise)], too_many or max(counts) > most
        )
        return self._closer(found, early, late, rise) if too_many else found

    def weights(self, stairs: Stairs, row: int) -> Array:
        """Return one corner's 1/π, for the trials in their original order."""
        weights = np.empty(len(self.order))
        weights[self.order] = 1 + self._odds(stairs.cuts[[row]], stairs.odds[[row]])[0]
        weights.flags.writeable = False
        return weights

    def curve(self, stairs: Stairs, row: int, name: str) -> SelectionCurve:
        """Return one corner as a curve, with each cliff midway between two trials."""
        chance, cuts = 1 / (1 + stairs.odds[row]), stairs.cuts[row]
        cliffs = [i for i in (0, 1) if chance[i] != chance[i + 1]]
        if not cliffs:
            return SelectionCurve([0], chance[:1], name=name)
        heights = np.concatenate([chance[i : i + 2] for i in cliffs])
        return SelectionCurve(np.repeat(self.t[cuts[cliffs]], 2), heights, name=name)

    def _odds(self, cuts: Cuts, odds: Array) -> Array:
        ends = np.searchsorted(self.rank, cuts, side="right")
        counts = np.diff(ends, prepend=0, append=len(self.rank))
        return np.repeat(odds.ravel(), counts.ravel()).reshape(len(cuts), -1)

    def _fitted(self, kinds: list[Stairs], thinned: bool) -> Corners:
        stairs, parts = _joined(kinds), []
        for rows in chunks(len(stairs.cuts), len(self.rank)):
            # The batch's one row of results is shared by all the rows of weights.
            parts.append(pool_with_error(self.batch, self._odds(stairs.cuts[rows], stairs.odds[rows])))
        mu, tau2, se = np.hstack(parts)
        return Corners(stairs, mu, tau2, se, thinned)

    def _one_step(self, early: Cuts, late: Cuts, rise: float) -> tuple[Stairs, Stairs]:
        """Return the steps that end at certain publication, and those as high as the ratio allows."""
        raised = rise * self.below[early]
        least = np.maximum(self.missing - raised, 0) / (self.below[-1] + raised)
        certain = _kind(late, late, self.missing / self.below[late], 0, 0)
        return certain, _kind(early, early, least + rise * (1 + least), least, least)

    def _two_steps(self, early: Cuts, late: Cuts, rise: float) -> Stairs:
        """Return the staircases that do both, for each pair of cuts."""
        j, k = np.repeat(early, len(late)), np.tile(late, len(early))
        between = (self.missing - rise * self.below[j]) / (self.below[k] - self.below[j])
        return _kind(j, k, rise, np.clip(between, 0, rise), 0)

    def _closer(self, found: Corners, early: Cuts, late: Cuts, rise: float) -> Corners:
        """Add pairs of cuts around the best for μ and μ ± 2·se. The last rows of `found` are its pairs."""
        mu, se = (column[-len(early) * len(late) :] for column in (found.mu, found.se))
        best = np.unique(np.argmax([mu, -mu, mu + 2 * se, 2 * se - mu], axis=1))
        near = [(_around(early, row // len(late)), _around(late, row % len(late))) for row in best]
        more = self._fitted([self._two_steps(*cuts, rise) for cuts in near], thinned=True)
        mu, tau2, se = np.hstack([found[1:4], more[1:4]])
        return Corners(_joined([found.stairs, more.stairs]), mu, tau2, se, thinned=True)


def _joined(kinds: list[Stairs]) -> Stairs:
    return Stairs(
        np.concatenate([kind.cuts for kind in kinds]), np.concatenate([kind.odds for kind in kinds])
    )


def _around(cuts: Cuts, place: int) -> Cuts:
    """Choose cuts evenly between the two neighbours of one that was tried."""
    ends = cuts[max(place - 1, 0)], cuts[min(place + 1, len(cuts) - 1)]
    return np.unique(np.linspace(ends[0], ends[1], _CLOSER).round().astype(np.intp))


def _kind(first: Cuts, second: Cuts | int, *levels: Array | float) -> Stairs:
    stairs = Stairs(np.empty((len(first), 2), dtype=np.intp), np.empty((len(first), 3)))
    stairs.cuts[:, 0], stairs.cuts[:, 1] = first, second
    stairs.odds[:, 0], stairs.odds[:, 1], stairs.odds[:, 2] = levels
    return stairs


def _spread(start: int, stop: int, most: int) -> Cuts:
    """Choose at most `most` cuts. They are closest at the two ends, where one trial changes the most."""
    if stop - start <= most:
        return np.arange(start, stop)
    share = (1 - np.cos(np.linspace(0, np.pi, most))) / 2
    return np.unique(start + np.round(share * (stop - start - 1)).astype(np.intp))
