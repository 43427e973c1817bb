"""Everything along the ridge of a two-parameter selection function, and the robust interval."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from ipwmeta import _checks
from ipwmeta._checks import Array
from ipwmeta._lazy import pd
from ipwmeta.errors import InputError
from ipwmeta.pooling import row_dot
from ipwmeta.results import Interval, Summary, format_interval
from ipwmeta.selection import Selection, TwoParameter, two_parameter_function
from ipwmeta.studies import Studies, require_studies
from ipwmeta.weighting.batch import Batch, chunks
from ipwmeta.weighting.exact import solve_exact
from ipwmeta.weighting.kernel import make_model, pool_with_error
from ipwmeta.weighting.ridge import Ridge, slope_unit

_COLUMNS = ("slope", "intercept", "u1", "z", "mu", "tau2", "se")
_GRID = 121
_EDGE_GRID = 32


@dataclass(frozen=True, eq=False, repr=False)
class RidgeProfile(Summary):
    """The result of `ridge_profile`. Each array has one entry for each slope.

    Attributes
    ----------
    slope, intercept : ndarray
        β₁ on the raw scale of t, and the β₀ that solves the equation weighted by √n.
    u1, z : ndarray
        The unweighted equation, and the same over its standard deviation.
    mu, tau2, se : ndarray
        The IPW estimates, and the standard error of μ with the weights held fixed.
    allowed : ndarray of bool
        Whether the registry allows the slope: z² exceeds its minimum by less than the χ²₁ quantile.
    slope_range : Interval
        The least and greatest allowed slope within the bounds. Some between them may not be allowed.
    interval : Interval
        The robust interval for μ, which spans the intervals at all allowed slopes.
    """

    studies: Studies
    selection: str
    level: float
    slope: Array
    intercept: Array
    u1: Array
    z: Array
    mu: Array
    tau2: Array
    se: Array
    allowed: NDArray[np.bool_]
    slope_range: Interval
    interval: Interval

    def to_frame(self) -> pd.DataFrame:
        """Return the profile with one row for each slope."""
        return self.studies.stamp(
            pd.DataFrame({name: getattr(self, name) for name in (*_COLUMNS, "allowed")})
        )

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        scale = self.studies.scale
        robust = f"robust {100 * self.level:g}% interval ({scale.symbol})"
        rows = [
            ("slopes that the registry allows", format_interval(self.slope_range)),
            (robust, format_interval(self.interval, scale)),
        ]
        return f"Ridge of {self.selection}", rows + self._notice(self.studies)


def ridge_profile(
    studies: Studies,
    selection: Selection = "2-probit",
    *,
    slopes: ArrayLike | None = None,
    slope_bounds: ArrayLike | None = None,
    level: float = 0.95,
) -> RidgeProfile:
    """Follow a two-parameter selection function along its ridge.

    For each slope, one intercept solves the registry equation that is weighted by √n. What is left
    of the other equation, U₁, tests the slope: with o = 1/π − 1 and c = Σo√n / Σon,
    z = U₁ / √(Σ o(1 + o)(1 − c√n)²).

    Parameters
    ----------
    studies : Studies
        At least three published trials and one unpublished one.
    selection : str
        A two-parameter selection function.
    slopes : array_like, optional
        The slopes to report; by default a fine grid over `slope_bounds`. They do not affect
        `slope_range` or `interval`.
    slope_bounds : (float, float), optional
        As in `ipw`.
    level : float
        The confidence level.

    Examples
    --------
    >>> import ipwmeta as im
    >>> profile = im.ridge_profile(im.datasets.clopidogrel(), slopes=[0, -1])
    >>> profile.intercept.round(3)
    array([0.941, 0.78 ])
    """
    return profile_about(None, studies, selection, slopes, slope_bounds, level)


def profile_about(
    best: float | None,
    studies: Studies,
    selection: Selection,
    slopes: ArrayLike | None = None,
    slope_bounds: ArrayLike | None = None,
    level: float = 0.95,
) -> RidgeProfile:
    """Return `ridge_profile`, and spare it a search if the exact solver's slope, `best`, is known."""
    require_studies(studies, "The ridge profile", 3)
    function = two_parameter_function(selection)
    bounds = make_model(selection, studies.sign, slope_bounds=slope_bounds).slope_bounds
    if not studies.n_unpublished:
        raise InputError("With no unpublished trial there is no ridge: every trial has probability 1.")
    critical = ndtri(0.5 + _checks.confidence_level(level) / 2)

    unit = slope_unit(studies.t)
    first, last = np.arcsinh(np.array(bounds) / unit)
    grid = np.clip(unit * np.sinh(np.linspace(first, last, _GRID)), *bounds)
    if best is None:
        best = solve_exact(function, Batch.of(studies), bounds, count_roots=False).beta[0, 1]
    table = along_ridge(function, studies, np.unique([*bounds, *grid[1:-1], best]))
    threshold = np.min(table[3] ** 2) + critical**2
    if (edges := np.flatnonzero(np.diff(table[3] ** 2 <= threshold))).size:
        finer = np.linspace(table[0, edges], table[0, edges + 1], _EDGE_GRID + 1)[1:-1].ravel()
        table = np.hstack([table, along_ridge(function, studies, finer)])
        table = table[:, np.argsort(table[0])]

    slope, _, _, _, mu, _, se = table[:, table[3] ** 2 <= threshold]
    if slopes is not None:
        wanted = _checks.vector(slopes, "slopes")
        if not wanted.size or not np.all(np.abs(wanted) <= 1e6):
            raise InputError("slopes must be one or more numbers between -1e6 and 1e6.")
        table = along_ridge(function, studies, wanted)
    return RidgeProfile(
        studies,
        function.name,
        level,
        **dict(zip(_COLUMNS, table, strict=True)),
        allowed=table[3] ** 2 <= threshold,
        slope_range=Interval(float(slope.min()), float(slope.max())),
        interval=Interval(float(np.min(mu - critical * se)), float(np.max(mu + critical * se))),
    )


def along_ridge(function: TwoParameter, studies: Studies, slopes: Array) -> Array:
    """Return the slope, intercept, U₁, z, μ, τ² and standard error at each slope, as rows."""
    parts = []
    for rows in chunks(len(slopes), studies.n_published):
        batch = Batch.copies(studies, len(rows))
        ridge = Ridge.of(function, batch)
        point = ridge.at(studies.sign * slopes[rows])
        odds = ridge.odds(point)
        c = (odds @ batch.root_n) / (odds @ batch.root_n**2)
        variance = row_dot(odds * (1 + odds), (1 - c[:, None] * batch.root_n) ** 2)
        # The variance vanishes when all the weight falls on trials of one size.
        z = point.u1 / np.sqrt(np.maximum(variance, 1e-10))
        parts.append([slopes[rows], ridge.intercept(point), point.u1, z, *pool_with_error(batch, odds)])
    return np.hstack(parts)
