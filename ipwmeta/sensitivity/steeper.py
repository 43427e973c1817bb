"""The bootstrap and the jackknife of a selection function that is steeper or gentler than its estimate."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ipwmeta import _checks
from ipwmeta._checks import Array
from ipwmeta.pooling import pool
from ipwmeta.results import Inference
from ipwmeta.selection import MAX_WEIGHT, SelectionCurve, TwoParameter
from ipwmeta.weighting import resampling
from ipwmeta.weighting.batch import Batch
from ipwmeta.weighting.fit import IPWFit
from ipwmeta.weighting.kernel import estimate
from ipwmeta.weighting.ridge import Ridge

RESAMPLED = ("bootstrap", "jackknife")


def resampled_curve(
    fit: IPWFit, betas: Array, method: str, level: float, n_resamples: int, seed: int
) -> Array:
    """Return μ, its limits from the fit's own resamples, and τ² at each of `betas`, as rows."""
    studies = fit.studies
    if method == "bootstrap":
        batches = resampling.bootstrap_batches(
            studies, fit.mu, fit.tau2, n_resamples, _checks.generator(seed)
        )
        infer: Callable[[float, Array], Inference] = resampling.bootstrap
    else:
        batches = resampling.leave_one_out_batches(studies)
        infer = partial(resampling.jackknife, n_published=studies.n_published)
    replicates = np.hstack([_pooled(fit, batch, betas)[0] for batch in batches])
    mu, tau2 = _pooled(fit, Batch.of(studies), betas)[..., 0]
    limits = [infer(centre, values).interval(level) for centre, values in zip(mu, replicates, strict=True)]
    return np.array([mu, *np.transpose(limits), tau2])


def _pooled(fit: IPWFit, batch: Batch, betas: Array) -> Array:
    """Return μ and τ², each with a row for every β and a column for every data set."""
    pooled = (pool(batch.effect, batch.se**2, 1 + odds, batch.n_total) for odds in _odds(fit, batch, betas))
    return np.stack([(found.mu, found.tau2) for found in pooled], axis=1)


def _odds(fit: IPWFit, batch: Batch, betas: Array) -> Iterator[Array]:
    """Move each row's own estimate as far as each of `betas` is from the fit's, and yield its 1/π − 1."""
    function = fit.model.function
    if not fit.studies.n_unpublished:
        for beta in betas:
            yield function.odds_against(np.array([beta]), batch.effect / batch.se, batch.se, batch.sign)
        return
    solution = estimate(fit.model, batch)[0]
    if isinstance(function, TwoParameter):
        ridge, (low, high) = Ridge.of(function, batch), fit.model.slope_bounds
        for beta in betas:
            slope = np.clip(solution.beta[:, 1] + beta - fit.beta[1], min(low, beta), max(high, beta))
            yield ridge.odds(ridge.at(batch.sign * slope))
        return
    if isinstance(function, SelectionCurve):
        for beta in betas:
            yield np.minimum(solution.odds * (beta / fit.beta[0]), MAX_WEIGHT)
        return
    # The exponents are read from the odds, which stay accurate when p underflows.
    exponent = np.log1p(solution.odds / function.share)
    for beta in betas:
        yield function.share * np.expm1(np.minimum(exponent * (beta / fit.beta[0]), np.log(MAX_WEIGHT)))
