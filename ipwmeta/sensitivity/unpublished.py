"""What the unpublished trials would have had to show: our extension, and no part of the paper."""

import math
from dataclasses import dataclass

import numpy as np

from ipwmeta.random_effects import dersimonian_laird
from ipwmeta.results import EXTENSION, Summary, format_number, wald_interval
from ipwmeta.studies import Studies, require_studies


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TippingEffect(Summary):
    """The result of `tipping_effect`. Effects are on the analysis scale, and infinite with none unpublished.

    Attributes
    ----------
    interval : float
        The effect in every unpublished trial that puts the pooled interval's limit at no effect. It is the
        limit that, for the published trials, lies towards no effect or beyond it.
    estimate : float
        The effect that puts the pooled estimate there.
    share : float
        The unpublished trials' share of the pooled weight.
    significant : bool
        Whether the published trials' own interval excludes no effect. If not, there is no conclusion to
        overturn, and `interval` is what the unpublished trials would need to exceed to make one.
    level : float
        The confidence level.
    """

    studies: Studies
    interval: float
    estimate: float
    share: float
    significant: bool
    level: float

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        scale, percent = self.studies.scale, f"{100 * self.level:g}%"
        interval, estimate = (
            f"{scale.title} {format_number(scale.display(value))}" for value in (self.interval, self.estimate)
        )
        goal = "reach" if self.significant else "clear"
        rows = [
            (f"for the {percent} interval to {goal} no effect", interval),
            ("for the estimate to reach no effect", estimate),
            ("their share of the weight", f"{100 * self.share:.3g}%"),
        ]
        if not self.studies.n_unpublished:
            rows = [("nothing", "no trial is unpublished")]
        title = "What the unpublished trials would have had to show"
        return title, [*rows, ("source", EXTENSION), *self._notice(self.studies)]


def tipping_effect(studies: Studies, *, level: float = 0.95) -> TippingEffect:
    """Find the effect that the unpublished trials would all have had to show to overturn the result.

    This is an extension in ipwmeta, and no part of Huang et al. (2023). It assumes no selection function.
    An unpublished trial of size n gets the variance c/n, where c is the geometric mean of σ²n over the
    published trials. All trials are then pooled with τ² held at DerSimonian-Laird's estimate. Results that
    far from the others would raise τ², so a milder effect could take a refitted interval to no effect.

    Parameters
    ----------
    studies : Studies
        At least two published trials.
    level : float
        The confidence level of the pooled interval.

    Examples
    --------
    >>> import ipwmeta as im
    >>> im.tipping_effect(im.datasets.clopidogrel())
    What the unpublished trials would have had to show
      for the 95% interval to reach no effect  odds ratio 2.065
      for the estimate to reach no effect      odds ratio 24.820
      their share of the weight                12.9%
      source                                   an extension in ipwmeta, not part of Huang et al. (2023)
    """
    require_studies(studies, "The tipping effect", 2)
    critical, fit = wald_interval(0.0, 1.0, level).high, dersimonian_laird(studies)
    side, published, hidden = float(np.sign(fit.mu)) or studies.sign, fit.se**-2, 0.0
    if studies.n_unpublished:
        typical = np.exp(np.mean(np.log(studies.se**2 * studies.sizes())))
        hidden = float(np.sum(1 / (typical / studies.unpublished_n + fit.tau2)))

    def needed(z: float) -> float:
        """The common effect that leaves the pooled estimate z standard errors from no effect."""
        shortfall = z * math.sqrt(published + hidden) - published * abs(fit.mu)
        return side * (shortfall / hidden if hidden else math.copysign(math.inf, shortfall))

    return TippingEffect(
        studies=studies,
        interval=needed(critical),
        estimate=needed(0.0),
        share=hidden / (published + hidden),
        significant=abs(fit.mu) > critical * fit.se,
        level=float(level),
    )
