"""When an IPW fit or its interval is doubtful. docs/methods.md gives each rule's reason and rate."""

import numpy as np
from scipy.special import ndtri

from ipwmeta._checks import Array
from ipwmeta.random_effects import dersimonian_laird
from ipwmeta.selection import TwoParameter
from ipwmeta.status import Status
from ipwmeta.studies import Studies
from ipwmeta.weighting.batch import Batch, Outcome
from ipwmeta.weighting.kernel import Model, pool_with_error
from ipwmeta.weighting.ridge import Ridge

#: Selection is extreme if a null result, or a published one, has odds against publication above this.
EXTREME_ODDS = 1e6
#: A weight dominates if its trial stands in for this many others, and for more than all the rest do together.
DOMINANT_ODDS = 2.0
#: The weights may add up to the number of trials, give or take this share of it.
MISCOUNT = 0.25
#: The direction is in doubt if this share of the published trials, and this many, are significant against it.
CONTRARY_SHARE, CONTRARY_COUNT = 0.25, 3
#: An interval has collapsed below this share of the length that the trials' variances and weights imply.
COLLAPSE = 0.5

_SIGNIFICANT = ndtri(0.975)


def fit_flags(
    studies: Studies, model: Model, beta: Array, odds: Array, outcome: Outcome
) -> tuple[Status, ...]:
    """List what there is to say about a fit.

    The simulation's tables count first statuses, so a new rule goes after the others.
    """
    flags = [] if outcome == Outcome.ROOT else [Status[outcome.name]]
    null_odds = model.function.odds_against(
        beta, np.zeros(1), np.median(studies.se, keepdims=True), studies.sign
    )
    rules = {
        Status.EXTREME_SELECTION: max(null_odds[0], odds.max()) > EXTREME_ODDS,
        Status.DOMINANT_WEIGHT: odds.max() >= DOMINANT_ODDS and odds.max() > odds.sum() / 2,
    }
    if outcome not in (Outcome.GIVEN_BETA, Outcome.NO_UNPUBLISHED):
        solved = outcome in (Outcome.ROOT, Outcome.SEVERAL_ROOTS)
        rules |= {
            **dict.fromkeys(result_flags(studies), True),
            Status.SUSPECT_ROOT: solved and _beyond_a_turn(studies, model, beta[-1]),
            Status.WEIGHTS_MISCOUNT: abs(odds.sum() - studies.n_unpublished) > MISCOUNT * studies.n_total,
        }
    flags += [flag for flag, applies in rules.items() if applies]
    return tuple(sorted(flags, key=lambda flag: flag.warning is None))


def result_flags(studies: Studies) -> tuple[Status, ...]:
    """List the doubts that the published results raise about any reweighting of them."""
    favoured, contrary = (np.sum(side * studies.sign * studies.t > _SIGNIFICANT) for side in (1, -1))
    many = max(CONTRARY_COUNT, CONTRARY_SHARE * studies.n_published)
    rules = {
        Status.DOUBTFUL_DIRECTION: contrary >= many and contrary > 2 * favoured,
        Status.ALL_SIGNIFICANT: favoured == studies.n_published,
    }
    return tuple(flag for flag, applies in rules.items() if applies)


def _beyond_a_turn(studies: Studies, model: Model, slope: float) -> bool:
    """Say whether U₁ at first moves away from zero, on the way from the gentlest slope to the exact root."""
    if not isinstance(model.function, TwoParameter) or model.solver != "exact":
        return False
    gentlest = np.clip(np.zeros(1), *model.slope_bounds)
    start = Ridge.of(model.function, Batch.of(studies)).at(studies.sign * gentlest)
    return bool((start.u1 * start.u1_rate * studies.sign * (slope - gentlest))[0] > 0)


def has_collapsed(studies: Studies, weights: Array, error: float) -> bool:
    """Say whether an interval for μ, as long as a normal one with this standard `error`, has collapsed.

    Fixed weights overstate the error when a few trials carry them, so the interval must also be
    shorter than the unadjusted one.
    """
    implied = pool_with_error(Batch.of(studies), weights[None, :] - 1)[2][0]
    return bool(error < COLLAPSE * implied and error < dersimonian_laird(studies).se)
