"""The one array kernel. A single fit, the bootstrap, the jackknife and the simulation all call `estimate`."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ipwmeta import _checks
from ipwmeta._checks import Array
from ipwmeta.errors import InputError
from ipwmeta.pooling import Pooled, pool, row_dot
from ipwmeta.selection import (
    OneParameter,
    Selection,
    SelectionCurve,
    SelectionFunction,
    TwoParameter,
    as_argument,
    check_beta,
    selection_function,
)
from ipwmeta.weighting.batch import CHUNK_VALUES, Batch, Outcome, Solution
from ipwmeta.weighting.descent import solve_by_descent
from ipwmeta.weighting.exact import solve_exact
from ipwmeta.weighting.one_parameter import solve_one_parameter
from ipwmeta.weighting.own_curve import solve_curve

SOLVERS = ("exact", "paper")
MAX_SLOPE = 5.0


@dataclass(frozen=True, eq=False)
class Model:
    """A selection function, and how its β is found. `beta` is set only if it is given."""

    function: SelectionFunction
    solver: str
    beta: Array | None
    slope_bounds: tuple[float, float]
    start: tuple[float, float]

    def __reduce__(self) -> tuple[object, ...]:
        # A named selection function holds lambdas, so it travels by name.
        return _restore, (as_argument(self.function), self.solver, self.beta, self.slope_bounds, self.start)


def _restore(
    selection: Selection,
    solver: str,
    beta: Array | None,
    bounds: tuple[float, float],
    start: tuple[float, float],
) -> Model:
    return Model(selection_function(selection), solver, beta, bounds, start)


def make_model(
    selection: Selection,
    sign: int,
    *,
    solver: str = "exact",
    beta: ArrayLike | None = None,
    slope_bounds: ArrayLike | None = None,
    start: ArrayLike | None = None,
) -> Model:
    """Check the options of `ipw`, refusing any that would have no effect."""
    function = selection_function(selection)
    _checks.choice(solver, SOLVERS, "solver")
    searched = beta is None and isinstance(function, TwoParameter)
    for name, value, owner in (("slope_bounds", slope_bounds, "exact"), ("start", start, "paper")):
        if value is not None and not (searched and solver == owner):
            raise InputError(f"{name} applies only when solver={owner!r} estimates a two-parameter function.")
    bounds = _pair(sorted([0, sign * MAX_SLOPE]) if slope_bounds is None else slope_bounds, "slope_bounds")
    if bounds[0] > bounds[1]:
        raise InputError(f"slope_bounds must be (low, high), not {bounds}.")
    given = None if beta is None else check_beta(function, beta)
    return Model(function, solver, given, bounds, _pair((0, 0) if start is None else start, "start"))


def _pair(values: ArrayLike, what: str) -> tuple[float, float]:
    pair = np.ravel(np.array(values, dtype=object))
    if len(pair) != 2:
        raise InputError(f"{what} must be two numbers, not {values!r}.")
    return _checks.number(pair[0], what, -1e6, 1e6), _checks.number(pair[1], what, -1e6, 1e6)


def estimate(model: Model, batch: Batch, *, count_roots: bool = True) -> tuple[Solution, Pooled]:
    """Find β for each row, and pool the row with the weights 1/π. `count_roots` is as in `solve_exact`."""
    solution = _solve(model, batch, count_roots)
    return solution, pool(batch.effect, batch.se**2, 1 + solution.odds, batch.n_total)


def estimate_parameters(model: Model, batches: Iterable[Batch]) -> dict[str, Array]:
    """Run `estimate` on each chunk in turn, keeping only μ, τ² and any estimated β of each row."""
    # glibc returns freed memory to the system, and pays for it again in page faults, until it has seen one
    # large block freed (see M_MMAP_THRESHOLD in mallopt(3)). Without this untouched one, time can double.
    np.empty(16 * CHUNK_VALUES)
    parts = []
    for batch in batches:
        solution, pooled = estimate(model, batch, count_roots=False)
        parts.append(np.column_stack([pooled.mu, pooled.tau2, solution.beta]))
    names = ("mu", "tau2", *(model.function.parameters if model.beta is None else ()))
    return dict(zip(names, np.concatenate(parts).T, strict=False))


def pool_with_error(batch: Batch, odds: Array) -> tuple[Array, Array, Array]:
    """Return μ, τ² and the standard error of μ when the weights 1 + `odds` are taken as fixed."""
    pooled = pool(batch.effect, batch.se**2, 1 + odds, batch.n_total)
    precision = (1 + odds) / (batch.se**2 + pooled.tau2[:, None])
    return pooled.mu, pooled.tau2, np.sqrt(row_dot(precision, 1 + odds)) / precision.sum(axis=1)


def _solve(model: Model, batch: Batch, count_roots: bool) -> Solution:
    function = model.function
    if model.beta is not None:
        odds = function.odds_against(model.beta, batch.effect / batch.se, batch.se, batch.sign)
        return Solution(np.tile(model.beta, (len(batch), 1)), odds, np.full(len(batch), Outcome.GIVEN_BETA))
    if not (selective := batch.n_unpublished > 0).all():
        # Everything was published. Two-parameter functions reach π = 1 only in the limit, or by rounding.
        certain = np.zeros(len(function.parameters))
        if isinstance(function, TwoParameter):
            certain[:1] = function.link(np.nextafter([1.0], 0))
        solution = Solution(
            np.tile(certain, (len(batch), 1)),
            np.zeros(batch.effect.shape),
            np.full(len(batch), Outcome.NO_UNPUBLISHED),
        )
        if selective.any():
            for column, values in zip(
                solution, _solve(model, batch.take(selective), count_roots), strict=True
            ):
                column[selective] = values
        return solution
    if isinstance(function, OneParameter):
        return solve_one_parameter(function, batch)
    if isinstance(function, SelectionCurve):
        return solve_curve(function, batch)
    if model.solver == "paper":
        return solve_by_descent(function, batch, model.start)
    return solve_exact(function, batch, model.slope_bounds, count_roots=count_roots)
