"""The random-effects meta-analysis by restricted maximum likelihood (REML), with no adjustment."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ipwmeta import _checks
from ipwmeta._checks import Array
from ipwmeta.pooling import row_dot
from ipwmeta.random_effects import q_profile_interval
from ipwmeta.results import Fit, Inference, Interval, format_interval, too_little_scatter, wald
from ipwmeta.status import Status
from ipwmeta.studies import Studies, require_studies

# The scan's step in log(σ² + τ²) of the most precise trial, whose weight changes fastest.
_STEP = 0.2
# Each zoom cuts a bracket in 16. After four, a straight line finds the root to 1e-11 of σ² + τ².
_ZOOMS, _CUTS = 4, np.linspace(0, 1, 17)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class REMLFit(Fit):
    """The result of `reml`, with everything in `Fit`.

    Its intervals are "Wald" and "Hartung-Knapp" for "mu". With either, "tau2" has the Q-profile interval.

    Attributes
    ----------
    interval : {"wald", "hartung-knapp"}
        The `method` that intervals and the p-value use unless they are given another.
    se : float
        The usual standard error of `mu`, 1/√Σw with w = 1/(σ² + τ²).
    dispersion : float
        Σw(y − μ)²/(N − 1). Hartung and Knapp multiply the variance by it, even when it is under 1.
    i2 : float
        τ² as a share of itself plus a typical σ².
    """

    interval: str
    se: float
    dispersion: float
    i2: float

    interval_methods = ("Wald", "Hartung-Knapp")

    @property
    def estimator(self) -> str:
        return "REML" if self.interval == "wald" else "Hartung-Knapp"

    @property
    def method(self) -> str:
        return "REML" if self.interval == "wald" else "Hartung-Knapp (REML)"

    def prediction_interval(self, *, method: str | None = None, level: float = 0.95) -> Interval:
        """Return the range for the true effect in a new trial: the interval for μ with τ² in its variance.

        It treats τ² as known, so with few trials it is too short, above all when τ² is estimated as 0.
        """
        name, _ = self._infer("mu", method, 0, None, level)
        return self._around_mu(name, self.tau2).interval(level)

    def interval_name(self, method: str | None = None) -> str:
        """Return "Wald" or "Hartung-Knapp". The second is also "t", as in the table of `compare`."""
        named = "hartung-knapp" if method == "t" else method
        return super().interval_name(self.interval if named is None else named)

    def interval_flags(self, method: str | None = None, *, level: float = 0.95) -> tuple[Status, ...]:
        """Return the doubts about an interval that are not among the fit's own ``flags``."""
        doubts = _doubts(self.interval_name(method).lower(), self.dispersion, self.studies.n_published - 1)
        return tuple(doubt for doubt in doubts if doubt not in self.flags)

    def _inferences(self, method: str, *_: object) -> dict[str, Inference]:
        return {"mu": self._around_mu(method), "tau2": Inference(partial(q_profile_interval, self.studies))}

    def _around_mu(self, method: str, extra_variance: float = 0.0) -> Inference:
        scatter, df = (1.0, None) if method == "Wald" else (self.dispersion, self.studies.n_published - 1)
        return wald(self.mu, (scatter * self.se**2 + extra_variance) ** 0.5, df=df)

    def _details(self) -> list[tuple[str, str]]:
        scale = self.studies.scale
        title = f"95% {self.interval_name()} prediction interval ({scale.symbol})"
        return [(title, format_interval(self.prediction_interval(), scale)), ("I²", f"{self.i2:.1%}")]


def reml(studies: Studies, *, interval: str = "wald") -> REMLFit:
    """Pool the published trials with τ² from restricted maximum likelihood, ignoring the registry.

    With w = 1/(σ² + τ²) and μ the mean of the effects weighted by w, τ² ≥ 0 maximises

        Σ log w − log Σw − Σw(y − μ)².

    The whole range of τ² is scanned, so the highest peak is found where there are several.

    Parameters
    ----------
    studies : Studies
        At least two published trials.
    interval : {"wald", "hartung-knapp"}
        The result's own interval; it offers the other too. Hartung and Knapp's (2001) scales the variance
        by the scatter of the trials and uses t with N − 1 degrees of freedom. It is usually the longer. If it
        is under half as long as Wald's, its `status` is "too little scatter".

    Examples
    --------
    >>> import ipwmeta as im
    >>> fit = im.reml(im.datasets.clopidogrel())
    >>> round(fit.mu, 3), [round(limit, 3) for limit in fit.confidence_interval(method="hartung-knapp")]
    (-0.547, [-0.955, -0.139])
    """
    require_studies(studies, "REML", 2)
    _checks.choice(interval, ("wald", "hartung-knapp"), "interval method")
    # Measured from the most precise trial, the residual that weighs most has no rounding error.
    best, df = studies.se.argmin(), studies.n_published - 1
    origin, unit = float(studies.effect[best]), float(studies.se[best])
    effect, variance = (studies.effect - origin) / unit, (studies.se / unit) ** 2
    peaks = _peaks(effect, variance)
    weight, mean, residual = _weigh(effect, variance, peaks)
    total, q = weight.sum(axis=1), row_dot(weight * residual, residual)
    top = np.argmax(np.log(weight).sum(axis=1) - np.log(total) - q)
    tau2, dispersion = float(peaks[top]), float(q[top] / df)
    return REMLFit(
        studies=studies,
        mu=origin + unit * float(mean[top]),
        tau2=tau2 * unit**2,
        flags=_doubts(interval, dispersion, df),
        interval=interval,
        se=unit * float(total[top]) ** -0.5,
        dispersion=dispersion,
        i2=tau2 / (tau2 + df / float(_spread(1 / variance))),
    )._warned()


def _doubts(interval: str, dispersion: float, df: int) -> tuple[Status, ...]:
    return (Status.LITTLE_SCATTER,) if interval != "wald" and too_little_scatter(dispersion, df) else ()


def _weigh(effect: Array, variance: Array, tau2: Array) -> tuple[Array, Array, Array]:
    """Return the weights, the mean and the residuals, with a row for each τ²."""
    weight = 1 / (variance + tau2[:, None])
    mean = weight @ effect / weight.sum(axis=1)
    return weight, mean, effect - mean[:, None]


def _spread(weight: Array) -> Array:
    """Return Σw − Σw²/Σw as a sum of positive terms, since one trial may hold nearly all the weight."""
    running = np.cumsum(weight, axis=-1)
    return 2 * row_dot(weight[..., 1:], running[..., :-1]) / running[..., -1]


def _peaks(effect: Array, variance: Array) -> Array:
    """Return 0 and each τ² where the restricted likelihood has a peak. The smallest variance must be 1."""

    def slope(tau2: Array) -> Array:
        weight, _, residual = _weigh(effect, variance, tau2)
        score = weight * residual
        return row_dot(score, score) - _spread(weight)

    # The likelihood falls wherever τ² exceeds the effects' sum of squares about their mean.
    grid = np.expm1(np.arange(0, np.log1p(len(effect) * effect.var()) + 2 * _STEP, _STEP))
    slopes, peaks = slope(grid), [0.0]
    for i in np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] <= 0)):
        ends, values = grid[i : i + 2], slopes[i : i + 2]
        for _ in range(_ZOOMS):
            points = ends[0] + (ends[1] - ends[0]) * _CUTS
            inner = np.concatenate([values[:1], slope(points[1:-1]), values[1:]])
            fall = int(np.argmax(inner <= 0))
            ends, values = points[fall - 1 : fall + 1], inner[fall - 1 : fall + 1]
        peaks.append(ends[0] + (ends[1] - ends[0]) * values[0] / (values[0] - values[1]))
    return np.array(peaks)
