"""Copas and Jackson's (2004) bound on publication bias, with the registry's count of trials."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ipwmeta.comparators.normal import LOG_ROOT_2PI
from ipwmeta.random_effects import DLFit, dersimonian_laird
from ipwmeta.results import Fit, Inference, Interval, format_number, wald
from ipwmeta.status import Status
from ipwmeta.studies import Studies, require_studies


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BiasBoundFit(Fit):
    """The result of `bias_bound`, with everything in `Fit`. Its `mu` is a worst case, not a best guess.

    Its interval for "mu" is "widened": DerSimonian-Laird's, with the less favourable limit moved out by
    `bound`. That allows any bias from none to `bound`, and the p-value is the largest over those biases.

    Attributes
    ----------
    bound : float
        The largest size that the bias can have, on the analysis scale.
    p : float
        The share of trials that are published, N/S.
    unadjusted : DLFit
        The fit whose bias is bounded, which also supplies `tau2`.
    """

    bound: float
    p: float
    unadjusted: DLFit

    estimator = "Bias bound"
    interval_methods = ("widened",)

    def _inferences(self, *_: object) -> dict[str, Inference]:
        nearest = sorted((self.mu, 0.0, self.unadjusted.mu))[1]
        p_value = wald(nearest, self.unadjusted.se).p_value
        return {"mu": Inference(self._widened, p_value, p_name="largest p-value")}

    def _widened(self, level: float) -> Interval:
        low, high = self.unadjusted.confidence_interval(level=level)
        shift = -self.studies.sign * self.bound
        return Interval(low + min(shift, 0.0), high + max(shift, 0.0))

    def _details(self) -> list[tuple[str, str]]:
        scale = self.studies.scale
        return [
            (f"largest bias ({scale.name})", format_number(self.bound)),
            (f"unadjusted ({scale.symbol})", format_number(scale.display(self.unadjusted.mu))),
        ]


def bias_bound(studies: Studies) -> BiasBoundFit:
    """Bound the bias of DerSimonian-Laird's estimate, and move it by that much (Copas and Jackson, 2004).

    No selection function is chosen. If effects are normal, and a larger standard error never raises a
    trial's chance of publication, then with p = N/S and v = σ² + τ² the bias is at most

        φ(Φ⁻¹(p))/p · Σv^(−1/2) / Σv⁻¹.

    The estimate is moved against the favoured direction. The bound is on the average bias over many
    reviews, and treats τ² as known. Selection can shrink the estimate of τ², and the bound with it.

    Parameters
    ----------
    studies : Studies
        At least two published trials. Of the unpublished ones, only the number is used.

    Examples
    --------
    >>> import ipwmeta as im
    >>> fit = im.bias_bound(im.datasets.clopidogrel())
    >>> round(fit.unadjusted.mu, 3), round(fit.bound, 3), round(fit.mu, 3)
    (-0.475, 0.178, -0.297)
    """
    require_studies(studies, "The bias bound", 2)
    unadjusted, p = dersimonian_laird(studies), studies.n_published / studies.n_total
    spread = unadjusted.shares @ np.sqrt(studies.se**2 + unadjusted.tau2)
    bound = float(np.exp(-0.5 * ndtri(p) ** 2 - LOG_ROOT_2PI) / p * spread)
    return BiasBoundFit(
        studies=studies,
        mu=unadjusted.mu - studies.sign * bound,
        tau2=unadjusted.tau2,
        flags=() if studies.n_unpublished else (Status.NO_UNPUBLISHED,),
        bound=bound,
        p=p,
        unadjusted=unadjusted,
    )._warned()
