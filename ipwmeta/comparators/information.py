"""Standard errors from a selection model's observed information."""

import numpy as np
from numpy.typing import NDArray

from ipwmeta._checks import Array


def standard_errors(information: Array, at_bound: NDArray[np.bool_], variance: Array, tau2: float) -> Array:
    """Invert the information for μ, τ² and the parameters of selection.

    At τ = 0 the information in τ is unrelated to the rest, so τ² drops out of the errors of the others.
    Another parameter on a bound is held fixed only if the likelihood does not curve downwards with it.
    """
    errors = _invert(information, (np.arange(len(at_bound)) != 1) | (tau2 > 0))
    if np.isinf(errors[0]):
        errors = _invert(information, ~at_bound)
    if tau2 == 0:
        observed = _invert(information, np.ones_like(at_bound))[1]
        errors[1] = observed if np.isfinite(observed) else np.sqrt(2 / np.sum(variance**-2))
    return errors


def _invert(information: Array, kept: NDArray[np.bool_]) -> Array:
    """Return standard errors for the `kept` parameters if their information is positive definite, else ∞."""
    errors, block = np.full(len(kept), np.inf), information[kept][:, kept]
    if np.isfinite(block).all() and (block.diagonal() > 1e-100).all():
        scale = block.diagonal() ** -0.5
        curvature, axes = np.linalg.eigh(block * scale * scale[:, None])
        if curvature[0] > 1e-12:
            errors[kept] = scale * np.sqrt(axes**2 @ (1 / curvature))
    return errors
