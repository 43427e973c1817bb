"""The DerSimonian-Laird random-effects meta-analysis, with no adjustment."""

from dataclasses import dataclass
from functools import partial

from scipy.special import chdtri

from ipwmeta import _checks
from ipwmeta._checks import Array
from ipwmeta.pooling import heterogeneity, pool
from ipwmeta.results import Fit, Inference, Interval, format_number, wald
from ipwmeta.studies import Studies, require_studies


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DLFit(Fit):
    """The result of `dersimonian_laird`, with everything in `Fit`.

    Its interval is "Wald" for "mu", and the Q-profile interval for "tau2".

    Attributes
    ----------
    se : float
        The standard error of `mu`.
    mu_fixed : float
        The fixed-effect mean.
    q, h2, i2 : float
        Cochran's Q, H² = Q/(N − 1) and I² = 1 − 1/H², cut off at 0.
    """

    se: float
    mu_fixed: float
    q: float
    h2: float
    i2: float

    estimator, method = "DL", "DerSimonian-Laird"
    interval_methods = ("Wald",)

    @property
    def shares(self) -> Array:
        """Each published trial's share of `mu`: 1/(σ² + τ²), scaled to add up to 1."""
        return self.se**2 / (self.studies.se**2 + self.tau2)

    def _inferences(self, *_: object) -> dict[str, Inference]:
        return {"mu": wald(self.mu, self.se), "tau2": Inference(partial(q_profile_interval, self.studies))}

    def _details(self) -> list[tuple[str, str]]:
        return [("Q", format_number(self.q)), ("I²", f"{self.i2:.1%}")]


def dersimonian_laird(studies: Studies, *, tau2: float | None = None) -> DLFit:
    """Pool the published trials by the method of DerSimonian and Laird, ignoring the registry.

    τ² is the moment estimate from Cochran's Q, cut off at 0, and μ is the mean of the effects
    weighted by 1/(σ² + τ²).

    Parameters
    ----------
    studies : Studies
        At least two published trials.
    tau2 : float, optional
        Pool at this between-trial variance instead of the estimate; 0 gives the fixed-effect analysis.
        Q, H², I² and the interval for τ² still describe the data.

    Examples
    --------
    >>> import ipwmeta as im
    >>> fit = im.dersimonian_laird(im.datasets.clopidogrel())
    >>> round(fit.mu, 3), fit.tau2
    (-0.475, 0.0)
    """
    require_studies(studies, "DerSimonian-Laird", 2)
    variance = studies.se**2
    _, estimated, q, mu_fixed = map(float, pool(studies.effect, variance, 1.0, studies.n_published))
    tau2 = estimated if tau2 is None else _checks.number(tau2, "tau2", 0)
    precision = 1 / (variance + tau2)
    mu, se = float(precision @ studies.effect / precision.sum()), float(precision.sum() ** -0.5)
    h2, i2 = heterogeneity(q, studies.n_published)
    return DLFit(studies=studies, mu=mu, tau2=tau2, se=se, mu_fixed=mu_fixed, q=q, h2=h2, i2=i2)


def q_profile_interval(studies: Studies, level: float) -> Interval:
    """Return the Q-profile interval for τ², which is the same whichever way τ² is estimated."""
    tail = (1 - _checks.confidence_level(level)) / 2
    df = studies.n_published - 1
    return Interval(*(_tau2_where_q_is(studies, chdtri(df, p)) for p in (tail, 1 - tail)))


def _tau2_where_q_is(studies: Studies, target: float) -> float:
    """Invert the generalised Q statistic, sparing the browser an import of scipy.optimize.

    Q is convex and falls as τ² grows, so Newton's method climbs from 0 to the root and never passes it.
    """
    # Measured from the most precise trial, the residual that weighs most has no rounding error.
    effect, variance, tau2 = studies.effect - studies.effect[studies.se.argmin()], studies.se**2, 0.0
    while True:
        precision = 1 / (variance + tau2)
        residual = effect - precision @ effect / precision.sum()
        excess = precision @ residual**2 - target
        if excess <= 1e-13 * target:
            return tau2
        moved = float(tau2 + excess / (precision**2 @ residual**2))
        if not moved > tau2:
            return tau2
        tau2 = moved
