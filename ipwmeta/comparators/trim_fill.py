"""Duval and Tweedie's trim-and-fill, which makes the funnel plot symmetric."""

from dataclasses import dataclass

import numpy as np

from ipwmeta import _checks
from ipwmeta._checks import Array
from ipwmeta.pooling import pool
from ipwmeta.random_effects import DLFit, dersimonian_laird
from ipwmeta.results import Fit, Inference
from ipwmeta.status import Status
from ipwmeta.studies import Studies, require_studies


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TrimAndFillFit(Fit):
    """The result of `trim_and_fill`, with everything in `Fit`.

    Its intervals are those of `pooled`, as if the added trials were real.

    Attributes
    ----------
    filled_effect, filled_se : ndarray
        The mirror images that were added, on the analysis scale.
    pooled : DLFit
        The DerSimonian-Laird fit to the published and the added trials together.
    """

    filled_effect: Array
    filled_se: Array
    pooled: DLFit

    estimator = "Trim-and-fill"
    interval_methods = ("Wald",)

    @property
    def n_filled(self) -> int:
        """The number of trials that were added."""
        return len(self.filled_effect)

    @property
    def se(self) -> float:
        """The standard error of `mu`."""
        return self.pooled.se

    @property
    def i2(self) -> float:
        """I² of the published and the added trials together."""
        return self.pooled.i2

    def _inferences(self, *_: object) -> dict[str, Inference]:
        return self.pooled._inferences()

    def _details(self) -> list[tuple[str, str]]:
        return [*self.pooled._details(), ("trials added", str(self.n_filled))]


def trim_and_fill(studies: Studies) -> TrimAndFillFit:
    """Add mirror images of the most favourable trials, and pool again (Duval and Tweedie, 2000).

    The number missing is the rank estimator L₀, and every pooled mean is DerSimonian-Laird's. Trials are
    added only on the side that journals do not favour. The registry is ignored. If the number missing
    never settles, the largest in its cycle is used and the `status` is "not converged".

    Parameters
    ----------
    studies : Studies
        At least three published trials.

    Examples
    --------
    >>> import ipwmeta as im
    >>> fit = im.trim_and_fill(im.datasets.clopidogrel())
    >>> fit.n_filled, round(fit.mu, 3)
    (4, -0.369)
    """
    require_studies(studies, "Trim-and-fill", 3)
    order = np.argsort(studies.sign * studies.effect, kind="stable")
    effect, se = studies.sign * studies.effect[order], studies.se[order]
    tried, count = [], 0
    while count not in tried:
        tried.append(count)
        count = _count_missing(effect - _trimmed_mean(effect, se, count))
    cycle = tried[tried.index(count) :]
    kept = len(effect) - max(cycle)
    filled_effect = studies.sign * (2 * _trimmed_mean(effect, se, max(cycle)) - effect[kept:])
    filled = studies.replace(
        effect=np.append(studies.effect, filled_effect),
        se=np.append(studies.se, se[kept:]),
        n=None,
        unpublished_n=(),
        labels=(*studies.labels, *(f"Mirror of {studies.labels[i]}" for i in order[kept:])),
        source=None,
    )
    pooled = dersimonian_laird(filled)
    return TrimAndFillFit(
        studies=studies,
        mu=pooled.mu,
        tau2=pooled.tau2,
        flags=(Status.NOT_CONVERGED,) if len(cycle) > 1 else (),
        filled_effect=_checks.vector(filled_effect, "filled_effect"),
        filled_se=_checks.vector(se[kept:], "filled_se"),
        pooled=pooled,
    )._warned()


def _trimmed_mean(effect: Array, se: Array, count: int) -> float:
    """Pool all but the last `count` of the sorted trials."""
    kept = len(effect) - count
    if effect[0] == effect[kept - 1]:
        # Rounding would put equal effects all on one side of their own mean.
        return float(effect[0])
    return float(pool(effect[:kept], se[:kept] ** 2, 1.0, kept).mu)


def _count_missing(deviation: Array) -> int:
    """Return L₀, from the rank sum of the positive deviations."""
    n = len(deviation)
    rank_sum = int(np.arange(1, n + 1) @ (deviation[np.argsort(np.abs(deviation), kind="stable")] > 0))
    return min(max(round((4 * rank_sum - n * (n + 1)) / (2 * n - 1)), 0), n - 1)
