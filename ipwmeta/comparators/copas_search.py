"""The maximum and the profile of Copas's likelihood, which often has more than one peak."""

from collections.abc import Iterable

import numpy as np

from ipwmeta._checks import Array
from ipwmeta.comparators.copas_likelihood import CopasLikelihood
from ipwmeta.comparators.newton import Derivatives, Peak, maximise_from_each
from ipwmeta.comparators.normal import Standardised
from ipwmeta.comparators.profile import ProfileSearch

MAX_BETA = 10.0
# Each start is (addition to τ² in standardised units, β).
_STARTS = ((0.2, 0.8), (0.0, 0.0), (0.5, MAX_BETA), (0.0, 3.0))
# With few trials, low peaks lie close together near both limits of β. The estimate needs the highest.
_MORE_STARTS = ((0.0, 0.4), (0.0, MAX_BETA))


class CopasSearch(ProfileSearch):
    """Searches over μ, log(σ² + τ²) of a typical trial, and log(1 + β), for standardised trials."""

    def __init__(self, trials: Standardised, p: float) -> None:
        self.trials, self.likelihood = trials, CopasLikelihood(trials, p)
        self.low = np.array([-np.inf, 0.0, 0.0])
        self.high = self._position(np.inf, trials.max_tau2, MAX_BETA if p < 1 else 0.0)

    def _position(self, mu: float, tau2: float, beta: float) -> Array:
        return np.array([mu, self.trials.tau2_position(tau2), np.log1p(beta)])

    def parameters(self, x: Array) -> tuple[float, float, float]:
        """Return μ, τ² and β at a point of the search."""
        return float(x[0]), self.trials.tau2_at(x[1]), min(float(np.expm1(x[2])), MAX_BETA)

    def _objective(self, x: Array) -> Derivatives:
        mu, tau2, beta = self.parameters(x)
        value, gradient, hessian = self.likelihood(mu, tau2, beta)
        stretch = np.array([1, tau2 + self.trials.typical_variance, 1 + beta])
        gradient, hessian = gradient * stretch, hessian * stretch * stretch[:, None]
        hessian[1, 1] += gradient[1]
        hessian[2, 2] += gradient[2]
        return value, gradient, hessian

    def peaks(self) -> list[Peak]:
        """Return the local maxima, highest first."""
        mu, tau2, missing = self.trials.mu, self.trials.tau2, 1 - self.likelihood.p
        starts = (
            self._position(mu - missing * min(beta, 1.5), tau2 + extra, beta)
            for extra, beta in _STARTS + _MORE_STARTS
        )
        return maximise_from_each(self._objective, starts, self.low, self.high)

    def _starts_at(self, mu: float) -> Iterable[Array]:
        tau2 = self.trials.tau2 + 0.5 * (mu - self.trials.mu) ** 2
        return (self._position(mu, tau2 + extra, beta) for extra, beta in _STARTS)
