"""The Copas-Shi selection model with the registry in its likelihood, after Huang et al. (2021)."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ipwmeta import _checks
from ipwmeta._checks import Array
from ipwmeta.comparators.newton import Peak
from ipwmeta.comparators.registry_copas_search import RegistryCopasSearch
from ipwmeta.results import Fit, Inference, format_number
from ipwmeta.status import Status
from ipwmeta.studies import Studies, require_studies

# Φ is 1 to the last digit from here on.
_CERTAIN = 9.0


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RegistryCopasFit(Fit):
    """The result of `registry_copas`, with everything in `Fit`.

    Its interval for "mu" is the "profile" likelihood's, which spans every peak that is high enough.

    Attributes
    ----------
    rho : float
        The correlation between a trial's sampling error and its propensity to be published. It is
        negative if lower values are the more likely to appear.
    alpha : ndarray
        α₀ and α₁. Where the likelihood would send them to infinity, they make publication, or its
        absence, certain for every trial.
    log_likelihood : float
        The log-likelihood of all the trials at the estimate, constants included.
    """

    rho: float
    alpha: Array
    log_likelihood: float
    _peaks: list[Peak] = field(default_factory=list)

    estimator = "Registry Copas"
    interval_methods = ("profile",)

    def publication_probability(self, n: ArrayLike) -> Array:
        """Return Φ(α₀ + α₁√n), the chance that a trial of each size is published, whatever its result."""
        return ndtr(self.alpha[0] + self.alpha[1] * np.sqrt(np.asarray(n, dtype=float)))

    def _inferences(self, *_: object) -> dict[str, Inference]:
        return {"mu": RegistryCopasSearch(self.studies, self._peaks).inference(self, self._peaks)}

    def _details(self) -> list[tuple[str, str]]:
        return [("ρ", format_number(self.rho)), ("α₀, α₁", ", ".join(map(format_number, self.alpha)))]


def registry_copas(studies: Studies) -> RegistryCopasFit:
    """Fit the Copas-Shi selection model to the published trials and the registry (Huang et al., 2021).

    A trial is published if u + δ > 0, where u = α₀ + α₁√n and δ is standard normal, with correlation ρ to
    the trial's sampling error. With v = σ² + τ², the five parameters maximise the product of

        N(y; μ, v)·Φ((u + ρσ(y − μ)/v)/√(1 − ρ²σ²/v))   for each published trial, and
        Φ(−u)                                            for each unpublished one.

    ρ may have either sign, so the favoured direction plays no part. The likelihood often has several
    peaks, and the highest of several searches is kept. Its `status` is

    - "boundary" if the size of ρ is at its limit of 0.999, which is common with few trials;
    - "no unpublished trials", or "separated by size" if the published and the unpublished trials do not
      overlap in size. The fit is then ordinary maximum likelihood, with no adjustment and ρ = 0;
    - "not converged" if the search failed.

    Parameters
    ----------
    studies : Studies
        At least three published trials.

    Examples
    --------
    >>> import ipwmeta as im
    >>> with im.quiet():
    ...     fit = im.registry_copas(im.datasets.clopidogrel())
    >>> round(fit.mu, 2), fit.rho, fit.status
    (-0.37, -0.999, 'boundary')
    """
    require_studies(studies, "The registry's Copas model", 3)
    search = RegistryCopasSearch(studies)
    peaks = search.peaks()
    x = peaks[0].x
    mu, tau2, rho = search.parameters(x)
    checks = {
        Status.NO_UNPUBLISHED: not studies.n_unpublished,
        Status.SEPARATED: studies.n_unpublished and not search.selects,
        Status.BOUNDARY: ((np.abs(x) >= search.high) & (search.high > 0)).any(),
    }
    return RegistryCopasFit(
        **search.trials.fit_fields(studies, peaks[0], mu, tau2, checks),
        rho=studies.sign * rho + 0.0,
        alpha=_checks.vector(search.alpha(x) if search.selects else _certain_line(studies), "alpha"),
        _peaks=peaks,
    )._warned()


def _certain_line(studies: Studies) -> tuple[float, float]:
    """Return α₀ and α₁ that leave no doubt of any trial's fate, when the sizes do not overlap."""
    if not studies.n_unpublished:
        return _CERTAIN, 0.0
    published, unpublished = np.sqrt(studies.sizes()), np.sqrt(studies.unpublished_n)
    near = published[np.abs(published - unpublished[0]).argmin()]
    far = unpublished[np.abs(unpublished - near).argmin()]
    slope = 2 * _CERTAIN / (near - far)
    return _CERTAIN - slope * near, slope
