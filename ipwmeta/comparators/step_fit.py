"""The step-function selection model of Vevea and Hedges (1995), which uses the published trials alone."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, ndtr

from ipwmeta import _checks
from ipwmeta._checks import Array
from ipwmeta.comparators.information import standard_errors
from ipwmeta.comparators.normal import Standardised
from ipwmeta.comparators.step_likelihood import StepLikelihood
from ipwmeta.errors import InputError
from ipwmeta.results import Fit, Inference, format_number, wald
from ipwmeta.status import Status
from ipwmeta.studies import Studies, require_studies


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StepModelFit(Fit):
    """The result of `step_model`, with everything in `Fit`.

    Its interval is "Wald", for "mu", or for "tau2" cut off at 0, as in `PrestonFit`.

    Attributes
    ----------
    steps : tuple of float
        The cut points, as rising one-sided p-values. They make one more step than their number.
    weights : ndarray
        Each step's chance of publication relative to the first's. Steps that were joined share a weight.
    counts : tuple of int
        The number of published trials in each step.
    log_likelihood : float
        The conditional log-likelihood at the estimate, constants included.
    se, tau2_se : float
        Standard errors of μ and τ² from the observed information; infinite where it gives none.
    """

    steps: tuple[float, ...]
    weights: Array
    counts: tuple[int, ...]
    log_likelihood: float
    se: float
    tau2_se: float

    estimator = "Step model"
    interval_methods = ("Wald",)

    def relative_probability(self, p: ArrayLike) -> Array:
        """Return the weight of the step in which each one-sided p-value falls."""
        return self.weights[np.searchsorted(self.steps, np.asarray(p, dtype=float))]

    def selection_p_value(self) -> float:
        """Return the likelihood-ratio p-value for equal weights, which is 1 if only one step holds trials."""
        trials, df = Standardised.of(self.studies), np.count_nonzero(self.counts) - 1
        flat = StepLikelihood(trials, np.array([]), np.array([sum(self.counts)])).maximise()
        gain = self.log_likelihood - trials.log_likelihood_in_original_units(flat.value)
        return float(chdtrc(df, 2 * max(gain, 0.0))) if df else 1.0

    def _inferences(self, *_: object) -> dict[str, Inference]:
        return {"mu": wald(self.mu, self.se), "tau2": wald(self.tau2, self.tau2_se, floor=0.0)}

    def _details(self) -> list[tuple[str, str]]:
        steps = zip((0, *self.steps), (*self.steps, 1), self.weights, self.counts, strict=True)
        return [
            (f"p from {low:g} to {high:g}", f"weight {format_number(weight)}; trials: {count}")
            for low, high, weight, count in steps
        ]


def step_model(studies: Studies, steps: ArrayLike = (0.025,)) -> StepModelFit:
    """Fit a model in which the chance of publication jumps at given p-values (Vevea and Hedges, 1995).

    A trial whose one-sided p-value falls in step j is published with a chance proportional to ωⱼ, where
    the first step has ω = 1. The registry is ignored. With v = σ² + τ², and Bⱼ the chance that N(μ, v) puts
    the trial in step j, μ, τ² ≥ 0 and the weights maximise the sum of

        log N(y; μ, v) + log ω(y) − log Σ ωⱼBⱼ.

    A weight may exceed 1, and the estimate then moves in the favoured direction. Each step needs
    several trials for its weight to mean much. The `status` is

    - "empty step" if a step holds no trial. It is joined to the next step that holds one, or else to the
      last that does. If only one step is left, the fit is ordinary maximum likelihood, with no adjustment;
    - "boundary" if a weight or τ² runs off to the limit of the search;
    - "not converged" if the search failed.

    Parameters
    ----------
    studies : Studies
        At least three published trials.
    steps : array_like
        The cut points, as one-sided p-values in the favoured direction. The default, 0.025, separates the
        favourable results that are significant at the two-sided 5% level. A p-value on a cut point belongs
        to the step below it. A last cut point of 1 may be given or left out.

    Examples
    --------
    >>> import ipwmeta as im
    >>> fit = im.step_model(im.datasets.clopidogrel())
    >>> round(fit.mu, 2), fit.counts, fit.weights.round(2)
    (-0.42, (2, 10), array([1.  , 0.55]))
    """
    require_studies(studies, "The step model", 3)
    cuts = _cut_points(steps)
    counts = np.bincount(np.searchsorted(cuts, ndtr(-studies.sign * studies.t)), minlength=len(cuts) + 1)
    held = np.flatnonzero(counts)
    trials = Standardised.of(studies)
    likelihood = StepLikelihood(trials, cuts[held[:-1]], counts[held].astype(float))
    peak = likelihood.maximise()
    mu, tau2, log_weights = float(peak.x[0]), trials.tau2_at(peak.x[1]), peak.x[2:]

    at_bound = (peak.x <= likelihood.low) | (peak.x >= likelihood.high)
    errors = standard_errors(-likelihood(mu, tau2, log_weights)[2], at_bound, trials.variance, tau2)
    checks = {
        Status.EMPTY_STEP: len(held) < len(counts),
        Status.BOUNDARY: at_bound[2:].any() or (at_bound[1] and tau2 > 0),
    }
    joined = np.searchsorted(held[:-1], np.arange(len(counts)))
    return StepModelFit(
        **trials.fit_fields(studies, peak, mu, tau2, checks),
        steps=tuple(cuts.tolist()),
        weights=_checks.vector(np.exp(np.append(0.0, log_weights))[joined], "weights"),
        counts=tuple(counts.tolist()),
        se=float(errors[0] * trials.unit),
        tau2_se=float(errors[1] * trials.unit**2),
    )._warned()


def _cut_points(steps: ArrayLike) -> Array:
    """Return the cut points in rising order, without a 1."""
    given = _checks.vector_or_empty(steps)
    cuts = np.sort(given[given != 1])
    if not len(cuts) or not ((cuts > 0) & (cuts < 1)).all() or (np.diff(cuts) == 0).any():
        raise InputError(
            "steps must be one or more different one-sided p-values between 0 and 1, "
            f"such as (0.025, 0.5), not {steps!r}."
        )
    return cuts
