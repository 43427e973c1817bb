"""The bootstrap and the jackknife of a selection function that is steeper or gentler than its estimate."""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial

import numpy as np

from ipwmeta import _checks
from ipwmeta._checks import Array
from ipwmeta.pooling import pool
from ipwmeta.results import Inference
from ipwmeta.selection import MAX_WEIGHT, Selection, SelectionCurve, TwoParameter
from ipwmeta.sensitivity.result import quiet_fit
from ipwmeta.studies import Studies
from ipwmeta.weighting import resampling
from ipwmeta.weighting.batch import CHUNK_VALUES, Batch
from ipwmeta.weighting.fit import IPWFit
from ipwmeta.weighting.kernel import estimate
from ipwmeta.weighting.ridge import Ridge

RESAMPLED = ("bootstrap", "jackknife")

# Solved resamples are kept for the next β if they hold no more values than this, which bounds memory.
_KEPT_VALUES = 4 * CHUNK_VALUES


class ResampledCurve:
    """Gives μ, its limits from the fit's own resamples, and τ² at any values of β, as rows."""

    def __init__(self, fit: IPWFit, method: str, level: float, n_resamples: int, seed: int) -> None:
        self._fit, self._method, self._level, self._count, self._seed = fit, method, level, n_resamples, seed
        rows = n_resamples if method == "bootstrap" else fit.studies.n_total
        #: Whether one more call costs no more than one more β in the same call.
        self.remembers = rows * fit.studies.n_published <= _KEPT_VALUES
        self._own = _Solved(fit, Batch.of(fit.studies))
        self._kept = list(self._resamples()) if self.remembers else []

    def __call__(self, betas: Array) -> Array:
        replicates = np.hstack([part.pooled(betas)[0] for part in self._kept or self._resamples()])
        mu, tau2 = self._own.pooled(betas)[..., 0]
        infer: Callable[[float, Array], Inference] = resampling.bootstrap
        if self._method != "bootstrap":
            infer = partial(resampling.jackknife, n_published=self._fit.studies.n_published)
        limits = [infer(*each).interval(self._level) for each in zip(mu, replicates, strict=True)]
        return np.array([mu, *np.transpose(limits), tau2])

    def _resamples(self) -> Iterator["_Solved"]:
        fit = self._fit
        if self._method == "bootstrap":
            source = _checks.generator(self._seed)
            batches = resampling.bootstrap_batches(fit.studies, fit.mu, fit.tau2, self._count, source)
        else:
            batches = resampling.leave_one_out_batches(fit.studies)
        return (_Solved(fit, batch) for batch in batches)


@lru_cache(maxsize=1)
def resampled_curve(
    studies: Studies, selection: Selection, method: str, level: float, n_resamples: int, seed: int
) -> ResampledCurve:
    """Return the curve of ``ipw(studies, selection)``. The last is kept, since a slider asks for it again."""
    return ResampledCurve(quiet_fit(studies, selection), method, level, n_resamples, seed)


class _Solved:
    """A batch with each row's own estimate of β, which can be moved as far as any β is from the fit's."""

    def __init__(self, fit: IPWFit, batch: Batch) -> None:
        self._fit, self._batch, function = fit, batch, fit.model.function
        if not fit.studies.n_unpublished:
            return
        solution = estimate(fit.model, batch, count_roots=False)[0]
        if isinstance(function, TwoParameter):
            self._ridge, self._slope = Ridge.of(function, batch), solution.beta[:, 1]
        elif isinstance(function, SelectionCurve):
            self._odds = solution.odds
        else:
            # The exponents are read from the odds, which stay accurate when p underflows.
            self._exponent = np.log1p(solution.odds / function.share)
            self._largest = self._exponent.max()

    def pooled(self, betas: Array) -> Array:
        """Return μ and τ², each with a row for every β and a column for every data set."""
        batch = self._batch
        pooled = (pool(batch.effect, batch.se**2, self._weights(beta), batch.n_total) for beta in betas)
        return np.stack([(found.mu, found.tau2) for found in pooled], axis=1)

    def _weights(self, beta: float) -> Array:
        fit, batch, function = self._fit, self._batch, self._fit.model.function
        if not fit.studies.n_unpublished:
            return 1 + function.odds_against(np.array([beta]), batch.effect / batch.se, batch.se, batch.sign)
        if isinstance(function, TwoParameter):
            low, high = fit.model.slope_bounds
            slope = np.clip(self._slope + beta - fit.beta[1], min(low, beta), max(high, beta))
            return 1 + self._ridge.odds(self._ridge.at(batch.sign * slope))
        factor = beta / fit.beta[0]
        if isinstance(function, SelectionCurve):
            return 1 + np.minimum(self._odds * factor, MAX_WEIGHT)
        weights = self._exponent * factor
        if self._largest * factor > np.log(MAX_WEIGHT):
            np.minimum(weights, np.log(MAX_WEIGHT), out=weights)
        np.exp(weights, out=weights)
        weights *= function.share
        weights += 1 - function.share
        return weights
