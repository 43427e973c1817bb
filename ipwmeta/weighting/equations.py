"""A view of the registry equations and of the paper's descent on them, for plots and teaching."""

import numpy as np
from numpy.typing import ArrayLike

from ipwmeta._checks import Array
from ipwmeta.errors import InputError
from ipwmeta.selection import Selection, selection_function, two_parameter_function
from ipwmeta.studies import Studies, require_studies
from ipwmeta.weighting.batch import Batch, chunks
from ipwmeta.weighting.descent import descend
from ipwmeta.weighting.kernel import make_model
from ipwmeta.weighting.sandwich import instruments


def estimating_equations(studies: Studies, selection: Selection, beta: ArrayLike) -> Array:
    """Evaluate U(β) = Σ(1 − D/π)g(n), where D is 1 for a published trial and 0 otherwise.

    For one parameter g is √n. For two it is (1, √n), which gives (U₁, U₂).

    Parameters
    ----------
    studies : Studies
        The trials, with their sizes.
    selection : str or SelectionCurve
        The selection function.
    beta : array_like
        One β, or many: the last axis holds the parameters.

    Returns
    -------
    ndarray
        The shape of `beta`, with the equations on the last axis.

    Examples
    --------
    >>> import ipwmeta as im
    >>> im.estimating_equations(im.datasets.clopidogrel(), "1-logit", [[0], [2]]).round(1)
    array([[ 38.1],
           [-63.2]])
    """
    require_studies(studies, "The registry equation", 2)
    function = selection_function(selection)
    k = len(function.parameters)
    try:
        values = np.array(beta, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape[-1] != k or not np.isfinite(values).all():
        raise InputError(f"For {selection}, beta must be finite numbers with a last axis of length {k}.")
    flat = values.reshape(-1, k)
    published = instruments(studies.sizes(), k).T
    result = np.tile(instruments(studies.unpublished_n, k).sum(axis=1), (len(flat), 1))
    for rows in chunks(len(flat), studies.n_published):
        result[rows] -= (
            function.odds_against(flat[rows].T[..., None], studies.t, studies.se, studies.sign) @ published
        )
    return result.reshape(values.shape)


def descent_path(studies: Studies, selection: str = "2-probit", *, start: ArrayLike = (0, 0)) -> Array:
    """Return the points (β₀, β₁) that ``solver="paper"`` visits, from `start` to its estimate."""
    require_studies(studies, "IPW", 3)
    function = two_parameter_function(selection)
    if not studies.n_unpublished:
        raise InputError("With no unpublished trial there is no selection function to search for.")
    origin = make_model(selection, studies.sign, solver="paper", start=start).start
    path = descend(function, Batch.of(studies), origin)[0][:, 0]
    return path[np.append(True, np.diff(path, axis=0).any(axis=1))]
