"""The sensitivity analysis of Copas (2013), in which publication depends on the t statistic."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ipwmeta import _checks
from ipwmeta._checks import Array
from ipwmeta._lazy import pd
from ipwmeta.comparators.copas_search import CopasSearch
from ipwmeta.comparators.newton import Peak
from ipwmeta.comparators.normal import Standardised
from ipwmeta.errors import InputError, quiet
from ipwmeta.results import Fit, Inference, format_number, interval_title
from ipwmeta.status import Status
from ipwmeta.studies import Studies, require_studies

_MIN_P = 0.001


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CopasFit(Fit):
    """The result of `copas`, with everything in `Fit`.

    Its interval for "mu" is the "profile" likelihood's, which spans every peak that is high enough.

    Attributes
    ----------
    p : float
        The overall probability of publication that was assumed.
    alpha : float
        The intercept of the selection function Φ(α + βt); infinite when p = 1.
    beta : ndarray
        Its one slope, on the raw scale of t.
    log_likelihood : float
        The conditional log-likelihood at the estimate, constants included.
    """

    p: float
    alpha: float
    beta: Array
    log_likelihood: float
    _peaks: list[Peak] = field(default_factory=list)

    estimator = "Copas"
    interval_methods = ("profile",)

    @property
    def method(self) -> str:
        return f"Copas (p = {self.p:.3g})"

    def _inferences(self, *_: object) -> dict[str, Inference]:
        return {"mu": CopasSearch(Standardised.of(self.studies), self.p).inference(self, self._peaks)}

    def _details(self) -> list[tuple[str, str]]:
        return [("α, β", f"{format_number(self.alpha)}, {format_number(self.beta[0])}")]


def copas(studies: Studies, p: float | None = None) -> CopasFit:
    """Fit the selection model of Copas (2013), given the overall probability of publication.

    A trial is published with probability Φ(α + βt). With v = σ² + τ² and
    u = (α + βμ/σ)/√(1 + β²v/σ²), the intercept α solves mean(1/Φ(u)) = 1/p, and μ, τ² and β maximise
    the sum of

        log N(y; μ, v) + log Φ(α + βt) − log Φ(u).

    The slope β has the sign of the favoured direction and a size of at most 10. The highest of several
    searches is kept; its `status` is "boundary" if the size of β is 0 or 10. With p = 1 nothing is
    selected, and the result is the ordinary maximum-likelihood fit. This is not the Copas-Shi model of
    R's metasens, in which publication depends on the standard error.

    Parameters
    ----------
    studies : Studies
        At least three published trials.
    p : float, optional
        The share of trials that are published, from 0.001 to 1. The default is the registry's, N/S.

    Examples
    --------
    >>> import ipwmeta as im
    >>> fit = im.copas(im.datasets.clopidogrel())
    >>> fit.p, round(fit.mu, 2), fit.beta.round(2)
    (0.8, -0.37, array([-1.85]))
    """
    require_studies(studies, "Copas's method", 3)
    share = studies.n_published / studies.n_total if p is None else _checks.number(p, "p", _MIN_P, 1)
    trials = Standardised.of(studies)
    search = CopasSearch(trials, share)
    peaks = search.peaks()
    x = peaks[0].x
    mu, tau2, beta = search.parameters(x)
    checks = {
        Status.NO_UNPUBLISHED: p is None and share == 1,
        Status.BOUNDARY: share < 1 and (beta == 0 or (x >= search.high).any()),
    }
    return CopasFit(
        **trials.fit_fields(studies, peaks[0], mu, tau2, checks),
        p=share,
        alpha=float(search.likelihood.alpha(mu, tau2, beta)),
        beta=_checks.vector(studies.sign * beta + 0.0, "beta"),
        _peaks=peaks,
    )._warned()


def copas_sensitivity(studies: Studies, p: ArrayLike | None = None, *, level: float = 0.95) -> pd.DataFrame:
    """Repeat `copas` over a range of publication probabilities.

    Parameters
    ----------
    studies : Studies
        At least three published trials.
    p : array_like, optional
        The probabilities to assume. The default is 1, 0.9, ..., 0.3, with the registry's N/S among them.
    level : float
        The confidence level.

    Returns
    -------
    DataFrame
        A row for each probability: ``p``, then ``mu``, ``low``, ``high`` and ``tau2`` on the analysis scale,
        and ``status``, which takes the place of the fits' warnings. The limits are the profile likelihood's.
    """
    require_studies(studies, "Copas's method", 3)
    if p is None:
        p = np.union1d(np.arange(3, 11) / 10, max(studies.n_published / studies.n_total, _MIN_P))[::-1]
    shares = _checks.vector(p, "p")
    if not len(shares):
        raise InputError("p is empty. Give at least one publication probability.")
    with quiet():
        fits = [copas(studies, share) for share in shares]
    rows = [(fit.p, fit.mu, *fit.confidence_interval(level=level), fit.tau2, str(fit.status)) for fit in fits]
    table = pd.DataFrame(rows, columns=["p", "mu", "low", "high", "tau2", "status"])
    return studies.stamp(table.rename_axis(columns=interval_title("profile", level)))
