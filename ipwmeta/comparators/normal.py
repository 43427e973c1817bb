"""The normal random-effects likelihood that the selection models start from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ipwmeta._checks import Array
from ipwmeta.comparators.newton import Derivatives, Peak
from ipwmeta.pooling import pool
from ipwmeta.status import Status
from ipwmeta.studies import Studies

LOG_ROOT_2PI = 0.5 * float(np.log(2 * np.pi))


@dataclass(frozen=True)
class Standardised:
    """Published trials in units of a typical trial's spread, turned so that positive effects are favoured.

    The search is then the same in any units and either direction. `mu` and `tau2` are DerSimonian-Laird's,
    and `typical_variance` is the harmonic mean of σ².
    """

    effect: Array
    se: Array
    variance: Array
    mu: float
    tau2: float
    typical_variance: float
    unit: float

    @classmethod
    def of(cls, studies: Studies) -> "Standardised":
        """Standardise the published trials of `studies`."""
        effect, variance = studies.sign * studies.effect, studies.se**2
        mu, tau2 = map(float, pool(effect, variance, 1.0, studies.n_published)[:2])
        unit = float(np.mean(1 / (variance + tau2)) ** -0.5)
        se = studies.se / unit
        return cls(effect / unit, se, se**2, mu / unit, tau2 / unit**2, float(1 / np.mean(se**-2)), unit)

    @property
    def max_tau2(self) -> float:
        """A limit that keeps the search finite: τ at 100 times the range of the effects."""
        return float(100 * (np.ptp(self.effect) + 1)) ** 2

    def tau2_position(self, tau2: float) -> float:
        """Return the coordinate in which τ² is searched: log(σ² + τ²) of a typical trial, from 0."""
        return float(np.log1p(tau2 / self.typical_variance))

    def tau2_at(self, position: float) -> float:
        """Undo `tau2_position`."""
        return float(np.expm1(position)) * self.typical_variance

    def log_likelihood_in_original_units(self, value: float) -> float:
        """Undo the change of units in a log-likelihood."""
        return float(value - len(self.effect) * np.log(self.unit))

    def fit_fields(
        self, studies: Studies, peak: Peak, mu: float, tau2: float, checks: Mapping[Status, object]
    ) -> dict[str, Any]:
        """Return what each model's fit holds, on the scale of `studies`. `checks` say which flags apply."""
        checks = {Status.NOT_CONVERGED: not peak.converged, **checks}
        return {
            "studies": studies,
            "mu": float(studies.sign * mu * self.unit),
            "tau2": float(tau2 * self.unit**2),
            "flags": tuple(flag for flag, raised in checks.items() if raised),
            "log_likelihood": self.log_likelihood_in_original_units(peak.value),
        }

    def normal_likelihood(self, mu: float, tau2: float, size: int) -> Derivatives:
        """Return Σ log N(y; μ, σ² + τ²), with derivatives in `size` parameters that start with μ and τ²."""
        precision = 1 / (self.variance + tau2)
        residual = self.effect - mu
        score = residual * precision
        total, mixed = precision.sum(), score * precision
        value = 0.5 * (np.log(precision).sum() - score @ residual) - len(score) * LOG_ROOT_2PI
        gradient, hessian = np.zeros(size), np.zeros((size, size))
        gradient[0], gradient[1] = score.sum(), 0.5 * (score @ score - total)
        hessian[0, 0], hessian[1, 1] = -total, 0.5 * (precision @ precision) - mixed @ score
        hessian[0, 1] = hessian[1, 0] = -(score @ precision)
        return float(value), gradient, hessian
