"""The maximum and the profile of the likelihood of Huang et al. (2021)."""

import math
from collections.abc import Iterable

import numpy as np
from scipy.special import ndtri

from ipwmeta._checks import Array
from ipwmeta.comparators.newton import Derivatives, Peak, maximise_from_each
from ipwmeta.comparators.normal import Standardised
from ipwmeta.comparators.profile import ProfileSearch
from ipwmeta.comparators.registry_copas_likelihood import RegistryCopasLikelihood
from ipwmeta.studies import Studies

MAX_RHO = 0.999
# The limit on the change in u for one standard deviation of √n.
_MAX_SLOPE = 100.0
# At given τ² and ρ the likelihood is concave in the rest, so starts need differ only in those two.
# Each is (share of DL's τ², addition to τ² in standardised units, size of ρ), and is tried with both signs.
_STARTS = ((1.0, 0.1, 0.6), (0.0, 0.0, MAX_RHO), (1.0, 0.3, MAX_RHO))


class RegistryCopasSearch(ProfileSearch):
    """Searches over μ, log(σ² + τ²) of a typical trial, artanh ρ, and u's line in the standardised √n.

    If no trial is unpublished, or size alone tells which are, the line runs off to make publication certain.
    The likelihood is then the normal one, and `selects` is False. The `peaks`, once known, guide the profile.
    """

    def __init__(self, studies: Studies, peaks: Iterable[Peak] = ()) -> None:
        self.trials = trials = Standardised.of(studies)
        self.low = np.array([-np.inf, 0.0, 0.0, 0.0, 0.0])
        self.high = np.array([np.inf, trials.tau2_position(trials.max_tau2), 0.0, 0.0, 0.0])
        self.share = studies.n_published / studies.n_total
        self.selects = bool(studies.n_unpublished) and _overlap(studies.sizes(), studies.unpublished_n)
        if self.selects:
            root = np.sqrt(np.append(studies.sizes(), studies.unpublished_n))
            varies = np.ptp(root) > 0
            self.centre, self.spread = float(root.mean()), float(root.std()) if varies else 1.0
            self.likelihood = RegistryCopasLikelihood(trials, (root - self.centre) / self.spread)
            self.high[2:] = math.atanh(MAX_RHO), np.inf, _MAX_SLOPE * varies
            self.low[2:] = -self.high[2:]
        self.signs_on_bound = [np.sign(peak.x[2]) for peak in peaks if abs(peak.x[2]) >= self.high[2] > 0]

    def parameters(self, x: Array) -> tuple[float, float, float]:
        """Return μ, τ² and ρ at a point of the search."""
        rho = math.copysign(MAX_RHO, x[2]) if abs(x[2]) >= self.high[2] > 0 else math.tanh(x[2])
        return float(x[0]), self.trials.tau2_at(x[1]), rho

    def alpha(self, x: Array) -> tuple[float, float]:
        """Return α₀ and α₁ at a point of the search."""
        return float(x[3] - x[4] * self.centre / self.spread), float(x[4] / self.spread)

    def _objective(self, x: Array) -> Derivatives:
        mu, tau2, rho = self.parameters(x)
        if self.selects:
            value, gradient, hessian = self.likelihood(mu, tau2, rho, float(x[3]), float(x[4]))
        else:
            value, gradient, hessian = self.trials.normal_likelihood(mu, tau2, 5)
        stretch = np.array([1, tau2 + self.trials.typical_variance, 1 - rho * rho, 1, 1])
        gradient, hessian = gradient * stretch, hessian * stretch * stretch[:, None]
        hessian[1, 1] += gradient[1]
        hessian[2, 2] -= 2 * rho * gradient[2]
        return value, gradient, hessian

    def _starts(self, mu: float, sign: int, added_tau2: float = 0.0) -> Iterable[Array]:
        intercept = ndtri(self.share) if self.selects else 0.0
        for share, extra, rho in _STARTS:
            position = self.trials.tau2_position(share * (self.trials.tau2 + added_tau2) + extra)
            yield np.array([mu, position, sign * math.atanh(rho), intercept, 0.0])

    def peaks(self) -> list[Peak]:
        """Return the local maxima, highest first."""
        mu, missing = self.trials.mu, 1 - self.share
        starts = (start for sign in (1, -1) for start in self._starts(mu - sign * missing, sign))
        return maximise_from_each(self._objective, starts, self.low, self.high)

    def _starts_at(self, mu: float) -> Iterable[Array]:
        # One sign of ρ explains why the published effects lie to that side of μ. But a peak on the
        # other bound starts a ridge that can stay the higher one.
        gap = self.trials.mu - mu
        signs = dict.fromkeys([1 if gap > 0 else -1, *self.signs_on_bound])
        return (start for sign in signs for start in self._starts(mu, sign, 0.5 * gap**2))


def _overlap(first: Array, second: Array) -> bool:
    return bool(first.min() <= second.max() and second.min() <= first.max())
