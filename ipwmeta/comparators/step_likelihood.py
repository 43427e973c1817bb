"""The likelihood of Vevea and Hedges's (1995) step model, with exact derivatives, and its maximum."""

import numpy as np
from scipy.special import ndtr, ndtri

from ipwmeta._checks import Array
from ipwmeta.comparators.newton import Derivatives, Peak, maximise_from_each
from ipwmeta.comparators.normal import LOG_ROOT_2PI, Standardised

# The limit on the size of a log weight.
_MAX_LOG_WEIGHT = 25.0
# Each start is (shift of μ against the favoured direction, share of DL's τ², addition to τ², log weight).
_STARTS = ((0.0, 1.0, 0.1, 0.0), (0.0, 0.0, 0.0, 0.0), (1.0, 1.0, 1.0, -2.0))


class StepLikelihood:
    """The log-likelihood in μ, τ² and the log weight of each step after the first, for standardised trials.

    `steps` are the cut points, and `counts` the number of trials in each step.
    """

    def __init__(self, trials: Standardised, steps: Array, counts: Array) -> None:
        self.trials, self.counts = trials, counts
        # The effect at which each trial would pass each cut point, from the highest down.
        self.cuts = -ndtri(steps)[:, None] * trials.se
        bounds = np.full(len(steps), _MAX_LOG_WEIGHT)
        self.low = np.array([-np.inf, 0.0, *-bounds])
        self.high = np.array([np.inf, trials.tau2_position(trials.max_tau2), *bounds])

    def __call__(self, mu: float, tau2: float, log_weights: Array) -> Derivatives:
        value, gradient, hessian = self.trials.normal_likelihood(mu, tau2, 2 + len(log_weights))
        root = (self.trials.variance + tau2) ** -0.5
        z = (self.cuts - mu) * root
        # Row k is the k-th derivative in μ of Φ(z), at the cut points and at both infinities.
        # A derivative in τ² is half of two in μ.
        edges = np.zeros((5, len(z) + 2, len(root)))
        square = z * z
        edges[1, 1:-1] = -np.exp(-0.5 * square - LOG_ROOT_2PI) * root
        edges[2, 1:-1] = edges[1, 1:-1] * z * root
        edges[3, 1:-1] = edges[1, 1:-1] * (square - 1) * root**2
        edges[4, 1:-1] = edges[2, 1:-1] * (square - 3) * root**2
        # Φ is split into a tail and a jump at 0, so that a step far out in either tail keeps its digits.
        edges[0, 1:-1] = np.where(z > 0, -1, 1) * ndtr(-np.abs(z))
        above = np.zeros_like(edges[0])
        above[0], above[1:-1] = 1, z > 0
        terms = edges[:, :-1] - edges[:, 1:]
        terms[0] += above[:-1] - above[1:]
        terms[:, 1:] *= np.exp(log_weights)[:, None]
        chance = terms[0].sum(axis=0)
        terms /= chance

        in_mu, in_steps = terms.sum(axis=1), terms[:3, 1:].sum(axis=2)
        scores = np.vstack([in_mu[1], 0.5 * in_mu[2], terms[0, 1:]])
        _, _, m2, m3, m4 = in_mu.sum(axis=1)
        second = np.diag([m2, m4 / 4, *in_steps[0]])
        second[0, 1] = second[1, 0] = m3 / 2
        second[0, 2:] = second[2:, 0] = in_steps[1]
        second[1, 2:] = second[2:, 1] = in_steps[2] / 2
        gradient[2:] = self.counts[1:]
        value += float(self.counts[1:] @ log_weights - np.log(chance).sum())
        return value, gradient - scores.sum(axis=1), hessian - second + scores @ scores.T

    def _objective(self, x: Array) -> Derivatives:
        tau2 = self.trials.tau2_at(x[1])
        value, gradient, hessian = self(x[0], tau2, x[2:])
        stretch = tau2 + self.trials.typical_variance
        gradient[1] *= stretch
        hessian[1] *= stretch
        hessian[:, 1] *= stretch
        hessian[1, 1] += gradient[1]
        return value, gradient, hessian

    def maximise(self) -> Peak:
        """Return the highest of several searches. Its second coordinate is `Standardised.tau2_position`."""
        trials, starts = self.trials, []
        for shift, share, extra, log_weight in _STARTS:
            position = trials.tau2_position(share * trials.tau2 + extra)
            starts.append(np.array([trials.mu - shift, position] + [log_weight] * len(self.cuts)))
        return maximise_from_each(self._objective, starts, self.low, self.high)[0]
