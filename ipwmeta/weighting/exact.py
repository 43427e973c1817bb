"""The exact two-parameter solver: a global search for the root of U₁ along the ridge."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ipwmeta._checks import Array
from ipwmeta.selection import TwoParameter
from ipwmeta.weighting.batch import Batch, Outcome, Solution
from ipwmeta.weighting.ridge import Point, Ridge, slope_unit

# The scan's step in asinh(slope / unit). U₁ and its derivative are both read at each node, so only
# two turning points within one step could hide from it.
_SPACING = 0.25
# Most nodes give only two signs, for which one step of Newton's method will do. The others are refined.
_ROUGH_TOLERANCE, _SCAN_TOLERANCE = 0.03, 1e-4
# A step of size s leaves U₁ in doubt by well under this many times s² for each unpublished trial.
_DOUBT = 10.0
# Nor is a node surer than this, the relative error of a function's `rough_odds`.
_ROUGH_ODDS = 1e-7
# |U₁| below this share of the unpublished trials is rounding error.
_ZERO = 1e-11
_MAX_STEPS = 60
_PIECES = 16


def solve_exact(
    function: TwoParameter, batch: Batch, slope_bounds: tuple[float, float], *, count_roots: bool = True
) -> Solution:
    """Take the root of U₁ with the gentlest slope or, with no root, the slope that minimises |U₁|.

    Without `count_roots` the search may end at that root. β is the same, but others may go unnoticed.
    """
    low, high = sorted(batch.sign * bound for bound in slope_bounds)
    ridge = Ridge.of(function, batch)
    scanned = _scan(ridge, low, high, to_first_root=low >= 0 and not count_roots)
    nodes = _with_turning_points(ridge, scanned)
    zero = _ZERO * batch.n_unpublished[:, None]
    side = np.where(np.abs(nodes.u1) > zero, np.sign(nodes.u1), 0)

    is_root = (side == 0) & (np.diff(nodes.slope, axis=1, prepend=-np.inf) > 0)
    rows, cells = np.nonzero(side[:, :-1] * side[:, 1:] < 0)
    if rows.size:
        # Each root replaces the node at the left of its cell.
        ends = _pick(nodes, rows, cells), _pick(nodes, rows, cells + 1)
        _store(nodes, (rows, cells), _find_zero(ridge.take(rows), *ends, "u1", 1e-10))
        is_root[rows, cells] = True

    n_roots = is_root.sum(axis=1)
    gentlest_root = np.where(is_root, np.abs(nodes.slope), np.inf).argmin(axis=1)
    # Where U₁ is flat to within rounding, the gentlest slope wins here too.
    closest = (np.abs(nodes.u1) + zero * np.abs(nodes.slope) / max(-low, high, 1.0)).argmin(axis=1)
    best = _pick(nodes, np.arange(len(batch)), np.where(n_roots > 0, gentlest_root, closest))
    # A point that `_find_zero` found is exact already. A node of the scan is not.
    if (rows := np.flatnonzero((best.slope[:, None] == scanned.slope).any(axis=1))).size:
        _store(best, rows, ridge.take(rows).at(best.slope[rows], best.level[rows]))

    outcome = np.select(
        [n_roots > 1, n_roots == 1, (best.slope == low) | (best.slope == high)],
        [Outcome.SEVERAL_ROOTS, Outcome.ROOT, Outcome.NO_ROOT_AT_BOUND],
        Outcome.NO_ROOT,
    )
    beta = np.column_stack([ridge.intercept(best), batch.sign * best.slope + 0.0])
    return Solution(beta, ridge.odds(best), outcome)


def _scan(ridge: Ridge, low: float, high: float, *, to_first_root: bool) -> Point:
    """Walk along each ridge. A row's nodes do not depend on the batch; short rows repeat their ends."""
    unit = slope_unit(ridge.t_range)
    first = np.floor(np.arcsinh(low / unit).min() / _SPACING)
    last = np.ceil(np.arcsinh(high / unit).max() / _SPACING)
    slopes = np.clip(
        np.sinh(np.arange(first, max(last, first + 1) + 1) * _SPACING)[:, None] * unit, low, high
    )
    slopes[0], slopes[-1] = low, high
    nodes = np.empty((len(Point._fields), *slopes.shape))
    nodes[:, 0] = ridge.at(slopes[0], tolerance=_SCAN_TOLERANCE)
    doubt, bend = np.zeros(slopes.shape), np.zeros(len(unit))
    going, function = np.full(len(unit), True), ridge.function
    rough = replace(ridge, function=replace(function, odds=function.rough_odds or function.odds))
    for i, slope in enumerate(slopes[1:], start=1):
        nodes[:, i], doubt[i] = nodes[:, i - 1], doubt[i - 1]
        rows = np.flatnonzero(going & (slope > nodes[0, i]))
        if not rows.size:
            continue
        previous = Point(*nodes[:, i, rows])
        step = slope[rows] - previous.slope
        guess = previous.level + step * (previous.level_rate + step * bend[rows] / 2)
        moving = rough if rows.size == len(slope) else rough.take(rows)
        nodes[:, i, rows] = point = moving.at(slope[rows], guess, _ROUGH_TOLERANCE)
        doubt[i, rows] = _DOUBT * moving.n_unpublished * np.maximum((point.level - guess) ** 2, _ROUGH_ODDS)
        bend[rows] = 0.5 * (point.level_rate - previous.level_rate) / step
        if to_first_root:
            sure = (np.abs(point.u1) > doubt[i, rows]) & (np.abs(previous.u1) > doubt[i - 1, rows])
            going[rows] = ~(sure & (point.u1 * previous.u1 < 0))
    return _refined(ridge, Point(*nodes.transpose(0, 2, 1)), doubt.T)


def _refined(ridge: Ridge, nodes: Point, doubt: Array) -> Point:
    """Refine the nodes that a result can rest on: those next to a turn, or that may be nearest to U₁ = 0."""
    rough = doubt > 0
    # A repeated node is refined once, in the first of its places.
    fresh = np.diff(nodes.slope, axis=1, prepend=-np.inf) > 0
    first = np.maximum.accumulate(fresh * np.arange(fresh.shape[1]), axis=1)
    while True:
        size, change = np.abs(nodes.u1), np.zeros((len(first), first.shape[1] + 1), dtype=bool)
        crosses = nodes.u1[:, :-1] * nodes.u1[:, 1:] < 0
        change[:, 1:-1] = _turns_back(nodes)
        closest = np.where(crosses.any(axis=1), 0.0, (size + doubt).min(axis=1))
        rows, columns = np.nonzero(
            rough & (change[:, :-1] | change[:, 1:] | (size - doubt <= closest[:, None]))
        )
        if not rows.size:
            return nodes
        rows, columns = np.divmod(np.unique(rows * first.shape[1] + first[rows, columns]), first.shape[1])
        better = ridge.take(rows).at(nodes.slope[rows, columns], nodes.level[rows, columns], _SCAN_TOLERANCE)
        _store(nodes, (rows, columns), better)
        rough[rows, columns] = False
        places = np.arange(len(first))[:, None], first
        nodes, rough = Point(*(column[places] for column in nodes)), rough[places]


def _turns_back(nodes: Point) -> NDArray[np.bool_]:
    """Say of each cell whether U₁ approaches zero at its left, and recedes on the same side at its right."""
    away = np.sign(nodes.u1) * nodes.u1_rate
    return (away[:, :-1] < 0) & (away[:, 1:] > 0) & (nodes.u1[:, :-1] * nodes.u1[:, 1:] > 0)


def _with_turning_points(ridge: Ridge, nodes: Point) -> Point:
    """Add a node wherever U₁ turns back from zero: it may cross zero, or come closest, there."""
    rows, cells = np.nonzero(_turns_back(nodes))
    doubled = Point(*(np.repeat(column, 2, axis=1) for column in nodes))
    if rows.size:
        ends = _pick(nodes, rows, cells), _pick(nodes, rows, cells + 1)
        _store(doubled, (rows, 2 * cells + 1), _find_zero(ridge.take(rows), *ends, "u1_rate", 1e-7))
    return doubled


def _find_zero(ridge: Ridge, left: Point, right: Point, field: str, tolerance: float) -> Point:
    """Find where `field` changes sign between two points, by the Anderson-Björck form of regula falsi.

    The first point is taken from the cubics that match the values and rates at both ends.
    """
    rows, width = np.arange(len(left.slope)), right.slope - left.slope
    share = _zero_of_cubic(_cubic(left.u1, right.u1, width * left.u1_rate, width * right.u1_rate), field)
    levels = _cubic(left.level, right.level, width * left.level_rate, width * right.level_rate)
    near = ridge.at(left.slope + share * width, np.asarray(np.polyval(levels[::-1], share)), 1e-6)
    found, small = Point(*map(np.copy, near)), tolerance * width
    on_left = getattr(near, field) * getattr(left, field) > 0
    far = np.where(on_left, right.slope, left.slope)
    far_value = np.where(on_left, getattr(right, field), getattr(left, field))
    # The level's second derivative, with which each guess of it is close enough for one step.
    bend = (right.level_rate - left.level_rate) / width
    for _ in range(_MAX_STEPS):
        near_value = getattr(near, field)
        step = near_value * (far - near.slope) / (near_value - far_value)
        if field == "u1":  # its rate is known, so Newton's step is taken if it stays inside
            with np.errstate(divide="ignore", invalid="ignore"):
                newton = -near_value / near.u1_rate
                step = np.where(np.abs(newton / (far - near.slope) - 0.25) < 0.25, newton, step)
        going = np.abs(step) > small[rows]
        if not going.all():
            if not going.any():
                break
            ridge, near = ridge.take(going), Point(*(column[going] for column in near))
            rows, far, far_value, near_value, step = (
                x[going] for x in (rows, far, far_value, near_value, step)
            )
        guess = near.level + step * (near.level_rate + step * bend[rows] / 2)
        point = ridge.at(near.slope + step, guess, 1e-6)
        bend[rows] = (point.level_rate - near.level_rate) / step
        _store(found, rows, point)
        ratio = getattr(point, field) / near_value
        far = np.where(ratio < 0, near.slope, far)
        far_value = np.where(ratio < 0, near_value, far_value * np.where(ratio < 0.9, 1 - ratio, 0.5))
        near = point
    return found


def _cubic(left: Array, right: Array, left_rate: Array, right_rate: Array) -> Array:
    """Return the coefficients, from the constant up, of the cubic with these values and rates at 0 and 1."""
    rise = right - left
    return np.array(
        [left, left_rate, 3 * rise - 2 * left_rate - right_rate, left_rate + right_rate - 2 * rise]
    )


def _zero_of_cubic(cubic: Array, field: str) -> Array:
    """Return roughly where, between 0 and 1, a `cubic` for U₁ makes `field` change sign."""
    if field == "u1_rate":
        cubic = cubic[1:] * np.arange(1, 4)[:, None]
    values = np.polyval(cubic[::-1, :, None], np.linspace(0, 1, _PIECES + 1))
    values[:, -1] = -np.sign(values[:, 0]) * np.abs(values[:, -1])  # whatever rounding has done
    piece, rows = (values[:, 1:] * values[:, :1] <= 0).argmax(axis=1), np.arange(len(values))
    before, after = values[rows, piece], values[rows, piece + 1]
    return np.asarray((piece + before / (before - after)) / _PIECES)


def _pick(nodes: Point, rows: NDArray[np.intp], columns: NDArray[np.intp]) -> Point:
    return Point(*(column[rows, columns] for column in nodes))


def _store(target: Point, where: NDArray[np.intp] | tuple[NDArray[np.intp], ...], source: Point) -> None:
    column: Array
    for column, values in zip(target, source, strict=True):
        column[where] = values
