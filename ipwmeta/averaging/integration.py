"""The posterior, integrated over curves, μ and τ until its numerical error is small."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ipwmeta._checks import Array
from ipwmeta.averaging.curves import Curves, spread_over
from ipwmeta.averaging.grid import Distribution, Grid
from ipwmeta.averaging.likelihood import Resolution, Table, tabulate
from ipwmeta.averaging.prior import SelectionPrior
from ipwmeta.averaging.proposal import Proposal, Sample, normalised
from ipwmeta.averaging.review import Review

#: The numerical error that is accepted, as a share of the length of μ's 95% interval.
TOLERANCE = 0.03

_REPORTED = np.array([0.025, 0.5, 0.975])
_POINTS = 13  # Along each side of the first grid. Odd, so that every other point is a grid too.
_SCOUTS, _CURVES = 400, 1200
_SCOUTING_ROUNDS, _REFINEMENTS = 12, 8
_LARGEST_TABLE = 24_000_000  # Curves times points: 96 MB.
_MOST_WORK = 400_000_000  # A few seconds. A limit in time would make the answer depend on the computer.
_MOST_SIZES = 32
_FEWEST_EFFECTIVE = 100  # With fewer curves than this, their scatter is no guide to the error.


class Errors(NamedTuple):
    """What each approximation may add to μ's median or limits, as a share of the interval's length."""

    curves: float
    rows: float
    columns: float
    resolution: float
    edges: float

    @property
    def total(self) -> float:
        """All together, taken as independent."""
        return float(np.linalg.norm(self))


class Draws(NamedTuple):
    """Equally likely combinations of a curve, μ and τ, in the review's units."""

    curves: Curves
    mu: Array
    tau: Array


@dataclass(frozen=True, eq=False)
class Posterior:
    """One attempt at the integral."""

    sample: Sample
    grid: Grid
    prior: SelectionPrior
    resolution: Resolution

    @cached_property
    def table(self) -> Table:
        """Each curve against the trials."""
        return tabulate(self.sample.curves, self.grid, self.prior, self.resolution)

    @property
    def log_weight(self) -> Array:
        """Each curve's log weight, up to a constant."""
        return self.sample.log_weight + self.table.log_likelihood

    @cached_property
    def curves(self) -> Curves:
        """The curves with their posterior weights."""
        return replace(self.sample.curves, weight=normalised(self.log_weight))

    def mass(self, weight: Array) -> Array:
        """Return the probability of each point of the grid, if the curves have this `weight`."""
        return (weight.astype(np.float32) @ self.table.mass).astype(float).reshape(self.grid.shape)

    @cached_property
    def _density(self) -> Array:
        return self.mass(self.curves.weight) / self.grid.area

    @cached_property
    def distributions(self) -> tuple[Distribution, Distribution]:
        """The distributions of μ and τ."""
        return self.grid.distributions(self._density)

    @cached_property
    def _below(self) -> Array:
        """Each curve's own probability that μ is below the lower limit, the median and the upper limit."""
        shares = self.grid.share_below(self.distributions[0].quantile(_REPORTED))
        return (self.table.mass @ shares.reshape(-1, len(_REPORTED)).astype(np.float32)).astype(float)

    @property
    def log_importance(self) -> Array:
        """Log weights that give half of a sample to the curves that decide the limits."""
        outside = self._below[:, 0] + 1 - self._below[:, -1]
        return self.log_weight + np.log1p(outside / (2 * _REPORTED[0]))

    def draws(self, count: int) -> Draws:
        """Return `count` combinations that stand for the posterior."""
        rows = spread_over(self.curves.weight, count)
        u = (np.arange(count) + 0.5) * (np.sqrt(5) - 1) / 2 % 1
        points = (self.table.mass[rows].cumsum(axis=1)[:, :-1] < u[:, None]).sum(axis=1)
        mu = self.grid.mu.ravel()[points] + self.grid.review.origin
        return Draws(self.curves.take(rows), mu, self.grid.tau[points // len(self.grid.z)])

    @cached_property
    def errors(self) -> Errors:
        """The numerical error, by its sources."""
        weight, mu = self.curves.weight, self.distributions[0]
        reported = mu.quantile(_REPORTED)

        def shift(moved: Array, start: Array = reported) -> float:
            return float(np.abs(moved - start).max() / (reported[-1] - reported[0]))

        def blur(probability: Array | float) -> float:
            return max(shift(mu.quantile(_REPORTED + side * probability)) for side in (-1, 1))

        def quantiles(density: Array) -> Array:
            return self.grid.distributions(density)[0].quantile(_REPORTED)

        # Two standard errors, as if each kind's curves were random. Evenly placed ones do better than that.
        influence = weight[:, None] * (self._below - weight @ self._below)
        by_kind = np.split(influence, np.flatnonzero(np.diff(self.sample.kind)) + 1)
        scatter = blur(2 * np.sqrt(sum(len(part) * part.var(axis=0) for part in by_kind)))
        if self.curves.effective_number < _FEWEST_EFFECTIVE:
            scatter = max(scatter, 2 * TOLERANCE)

        # A few typical curves are weighed again at twice the resolution.
        rows = spread_over(weight, 48)
        finer = tabulate(self.curves.take(rows), self.grid, self.prior, self.resolution.doubled())
        reweighted = normalised(finer.log_likelihood - self.table.log_likelihood[rows]) @ finer.mass
        before, after = (
            quantiles(mass.reshape(self.grid.shape) / self.grid.area)
            for mass in (self.table.mass[rows].mean(axis=0), reweighted)
        )
        # Halving a step cuts the error of cubic interpolation sixteenfold. Only threefold is counted on.
        return Errors(
            curves=scatter,
            rows=shift(quantiles(self._density[::2])) / 3,
            columns=shift(quantiles(self._density[:, ::2])) / 3,
            resolution=shift(after, before),
            edges=blur(2 * self.grid.spill(self.mass(weight))),
        )


def integrate(review: Review, prior: SelectionPrior) -> Posterior:
    """Find where the posterior lies, and then refine whatever holds the error above the tolerance."""
    sizes = len(review.unpublished_log_size if review.registry else review.log_size)
    resolution = Resolution(3 if sizes < 50 else 6, min(2 * prior.width[0], 0.4))
    proposal, grid = _adapt(review, prior, resolution)
    size, spent = _CURVES if len(review.t) < 200 else 3 * _CURVES, 0
    for _ in range(_REFINEMENTS):
        posterior = Posterior(proposal.sample(size, reserve=0.25), grid, prior, resolution)
        errors = posterior.errors
        if errors.total <= TOLERANCE:
            break
        spent += size * _cost(grid, resolution)
        large = Errors(*(error > TOLERANCE / np.sqrt(len(errors)) for error in errors))
        rows, columns = grid.shape
        grid = grid.around(posterior.mass(posterior.curves.weight)).resized(
            2 * rows - 1 if large.rows else rows, 2 * columns - 1 if large.columns else columns
        )
        if large.resolution and resolution.sizes < _MOST_SIZES:
            resolution = resolution.doubled()
        room = min(_LARGEST_TABLE // grid.mu.size, (_MOST_WORK - spent) // _cost(grid, resolution))
        if room < size:
            break
        size = min(5 * size // 2 if large.curves else size, room)
        proposal = proposal.towards(posterior.sample, posterior.log_importance, cuts=4)[0]
    return posterior


def _cost(grid: Grid, resolution: Resolution) -> int:
    """The cost of one curve, in logarithms taken. A published trial costs about five."""
    return grid.mu.size * (resolution.sizes + 1) + 5 * len(grid.review.t)


def _adapt(review: Review, prior: SelectionPrior, resolution: Resolution) -> tuple[Proposal, Grid]:
    """Move the curves and the grid towards the weight, with small samples, until both have arrived."""
    proposal, grid = Proposal.of(prior._kinds()), Grid.wide(review, prior.tau_scale, _POINTS)
    for attempt in range(_SCOUTING_ROUNDS):
        size, cuts = (_SCOUTS, 0) if attempt < 2 else (4 * _SCOUTS, 2)
        scouts = Posterior(proposal.sample(size, reserve=0.6), grid, prior, resolution)
        proposal, cautious = proposal.towards(scouts.sample, scouts.log_weight, cuts)
        mass = scouts.mass(cautious)
        grid = grid.around(mass)
        resolved = max(mass.sum(axis=0).max(), mass.sum(axis=1).max()) < 0.6
        if scouts.curves.effective_number > size / 20 and resolved and scouts.grid.spill(mass) < 0.01:
            break
    return proposal, grid
