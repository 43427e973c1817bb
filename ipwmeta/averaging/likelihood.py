"""The likelihood of every curve at every point of the grid."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from ipwmeta._checks import Array
from ipwmeta.averaging.curves import Curves
from ipwmeta.averaging.grid import Grid
from ipwmeta.averaging.points import gauss_rule
from ipwmeta.averaging.prior import SelectionPrior

_CHUNK = 65_536  # Values worked on at once, which bounds memory.
_FAINTEST = -50  # Smaller logarithms are raised to this, because underflow is slow.

# Seven digits are plenty for the large arrays, and halve the time and the memory.
Single = NDArray[np.float32]


class Resolution(NamedTuple):
    """How finely the chance of going unpublished is worked out: at how many sizes, and t's step."""

    sizes: int
    step: float

    def doubled(self) -> "Resolution":
        """Return twice the resolution."""
        return Resolution(2 * self.sizes, self.step / 2)


class Table(NamedTuple):
    """For each curve, its log-likelihood, and the probability that it gives each point of the grid."""

    log_likelihood: Array
    mass: Single


def tabulate(curves: Curves, grid: Grid, prior: SelectionPrior, resolution: Resolution) -> Table:
    """Weigh `curves` against the trials.

    A published trial gives its normal density times π. An unpublished one gives 1 − Eπ, which for all
    curves and points at once is one matrix product. Without the registry, each published trial is divided
    by its Eπ instead.
    """
    review = grid.review
    log_sizes, counts = gauss_rule(
        review.unpublished_log_size if review.registry else review.log_size, resolution.sizes
    )
    reach = 4 * prior.width[1]  # Every curve is level this far from its midpoint.
    t = np.arange(prior.midpoint[0] - reach, prior.midpoint[1] + reach + resolution.step, resolution.step)
    spreads = [_chances_of_t(t, grid, float(review.se_at(log_size))) for log_size in log_sizes]
    unselected = (grid.log_density + np.log(grid.area)).ravel()
    unselected -= unselected.max()

    table = Table(np.empty(len(curves)), np.empty((len(curves), len(unselected)), np.float32))
    rows = max(32, _CHUNK // max(len(unselected), len(review.t)))
    for start in range(0, len(curves), rows):
        chunk = slice(start, start + rows)
        some, joint = curves.take(chunk), table.mass[chunk]
        joint[:] = unselected
        typical_odds = some.odds_against(t).astype(np.float32)
        for log_size, count, spread in zip(log_sizes, counts, spreads, strict=True):
            odds = typical_odds * some.size_factor(log_size).clip(1e-10, 1e10).astype(np.float32)
            term = ((odds if review.registry else 1) / (1 + odds)) @ spread
            np.log(term, out=term)
            term *= float(count if review.registry else -count)
            joint += term
        peak = joint.max(axis=1)
        joint -= peak[:, None]
        np.exp(np.maximum(joint, _FAINTEST, out=joint), out=joint)
        total = joint.sum(axis=1)
        joint /= total[:, None]
        published = -np.log(1 + some.odds_against(review.t) * some.size_factor(review.log_size)).sum(axis=1)
        table.log_likelihood[chunk] = published + peak + np.log(total)
    return table


def _chances_of_t(t: Array, grid: Grid, se: float) -> Single:
    """Return the weight of each `t` in an expectation, for a trial with this `se` at each point of the grid.

    Densities at even steps integrate a smooth curve far better than the probabilities of bins do. The two
    ends take the tails, with Sheppard's correction for the step.
    """
    step = t[1] - t[0]
    mean = (grid.mu.ravel() + grid.review.origin) / se
    variance = np.repeat(1 + (grid.tau / se) ** 2, len(grid.z))
    log_peak = np.log(step / np.sqrt(2 * np.pi * variance))
    chances = np.exp(np.maximum((t[:, None] - mean) ** 2 * (-0.5 / variance) + log_peak, _FAINTEST))
    sd = np.sqrt(variance - step**2 / 12)
    chances[0] += ndtr((t[0] - step / 2 - mean) / sd)
    chances[-1] += ndtr((mean - t[-1] - step / 2) / sd)
    return (chances / chances.sum(axis=0)).astype(np.float32)
