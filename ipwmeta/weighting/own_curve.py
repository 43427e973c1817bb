"""The registry equation of a curve of the user's own, which has a closed form."""

import numpy as np

from ipwmeta.errors import TooFewTrialsError
from ipwmeta.selection import SelectionCurve
from ipwmeta.studies import Studies
from ipwmeta.weighting.batch import Batch, Outcome, Solution, weighted_sum


def solve_curve(curve: SelectionCurve, batch: Batch) -> Solution:
    """Solve β·Σ√n(1/π₀ − 1) = R, the unpublished trials' Σ√n.

    A resample may have π₀ = 1 at every trial. Its trials then share the missing weight equally, as they
    would under a curve that stopped just short of 1, and β is their common odds.
    """
    drawn = curve.drawn_odds(batch.sign * batch.effect / batch.se)
    drawn[~drawn.any(axis=1)] = 1.0
    beta = (batch.unpublished_root_n / weighted_sum(drawn, batch.root_n))[:, None]
    return Solution(beta, beta * drawn, np.full(len(batch), Outcome.ROOT))


def require_stand_in(curve: SelectionCurve, studies: Studies) -> None:
    """Check that the curve leaves some published trial to stand in for the unpublished ones."""
    favoured = studies.sign * studies.t
    if studies.n_unpublished and not curve.drawn_odds(favoured).any():
        raise TooFewTrialsError(
            "The curve gives every published trial a chance of 1, so none can stand in for an unpublished "
            f"one. Lower it somewhere from t = {favoured.min():.3g} to {favoured.max():.3g}, in the favoured "
            "direction. For no selection, make it level at any chance under 1."
        )
