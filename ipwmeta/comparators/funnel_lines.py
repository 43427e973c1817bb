"""PET and PEESE, which follow a line through the funnel plot to a trial of unlimited precision."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ipwmeta import _checks
from ipwmeta._checks import Array
from ipwmeta.errors import InputError
from ipwmeta.results import Fit, Inference, format_number, too_little_scatter, wald
from ipwmeta.status import Status
from ipwmeta.studies import Studies, require_studies


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FunnelLineFit(Fit):
    """One regression of `pet_peese`, with everything in `Fit`. Its `mu` is the intercept.

    Its `tau2` is the moment estimate of the heterogeneity about the line. It takes no part in the fit.
    Its interval for "mu" is from Student's "t".

    Attributes
    ----------
    power : int
        The power of σ that the effects are regressed on: 1 for PET, 2 for PEESE.
    se : float
        The standard error of `mu`.
    slope, slope_se : float
        The coefficient of that power, and its standard error.
    dispersion : float
        The weighted residual mean square, which scales both variances.
    """

    power: int
    se: float
    slope: float
    slope_se: float
    dispersion: float

    estimator = "PET-PEESE"
    interval_methods = ("t",)

    @property
    def method(self) -> str:
        return "PET" if self.power == 1 else "PEESE"

    @property
    def df(self) -> int:
        """The residual degrees of freedom, N − 2."""
        return self.studies.n_published - 2

    def predict(self, se: ArrayLike) -> Array:
        """Return the line's effect, on the analysis scale, at each standard error."""
        return self.mu + self.slope * np.asarray(se, dtype=float) ** self.power

    def _inferences(self, *_: object) -> dict[str, Inference]:
        return {"mu": wald(self.mu, self.se, df=self.df)}

    def _details(self) -> list[tuple[str, str]]:
        return [("slope", format_number(self.slope))]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PetPeeseFit(Fit):
    """The result of `pet_peese`, with everything in `Fit`, which it takes from the `chosen` regression.

    Its "t" interval and its p-value make no allowance for the choice.

    Attributes
    ----------
    pet, peese : FunnelLineFit
        The regressions on σ and on σ².
    chosen : FunnelLineFit
        `peese` if `pet_p_value` is under `alpha`, and otherwise `pet`.
    pet_p_value : float
        PET's one-sided p-value for an effect in the favoured direction.
    alpha : float
        The level of that test.
    """

    pet: FunnelLineFit
    peese: FunnelLineFit
    chosen: FunnelLineFit
    pet_p_value: float
    alpha: float

    estimator = "PET-PEESE"
    interval_methods = ("t",)

    @property
    def se(self) -> float:
        """The standard error of `mu`."""
        return self.chosen.se

    @property
    def rule(self) -> str:
        """Which regression gave the estimate, and why, in a sentence."""
        verdict = "under" if self.chosen is self.peese else "not under"
        p = "under 0.001" if self.pet_p_value < 0.001 else f"{self.pet_p_value:.3f}"
        return f"Uses {self.chosen.method}: PET's one-sided p-value ({p}) is {verdict} {self.alpha:g}."

    def _inferences(self, *_: object) -> dict[str, Inference]:
        return self.chosen._inferences()

    def _details(self) -> list[tuple[str, str]]:
        scale = self.studies.scale
        both = ", ".join(format_number(scale.display(line.mu)) for line in (self.pet, self.peese))
        return [(f"PET, PEESE ({scale.symbol})", both), ("rule", self.rule)]


def pet_peese(studies: Studies, *, alpha: float = 0.05) -> PetPeeseFit:
    """Estimate the effect in a trial with no sampling error, by regression (Stanley and Doucouliagos, 2014).

    PET fits y = μ + bσ and PEESE fits y = μ + bσ², both by least squares with weights 1/σ² and a variance
    scaled by the residuals. The estimate is PEESE's if PET finds an effect in the favoured direction, with a
    one-sided p-value under `alpha`, and otherwise PET's. The registry is ignored. If the scaling more than
    halves the interval, the `status` is "too little scatter".

    The line is followed beyond the data, so the estimate is unsteady when trials are few or alike in size.
    Odds ratios and standardised differences are correlated with their standard errors, which tilts it too.

    Parameters
    ----------
    studies : Studies
        At least three published trials, not all with the same standard error.
    alpha : float
        The level of PET's one-sided test.

    Examples
    --------
    >>> import ipwmeta as im
    >>> fit = im.pet_peese(im.datasets.clopidogrel())
    >>> round(fit.pet.mu, 3), round(fit.peese.mu, 3), fit.chosen.method
    (-0.157, -0.359, 'PET')
    """
    require_studies(studies, "PET-PEESE", 3)
    alpha = _checks.number(alpha, "alpha", 0, 1)
    if np.ptp(studies.se) <= 1e-9 * studies.se.max():
        raise InputError("PET-PEESE compares trials of different precision, but every se is the same.")
    pet, peese = _regress(studies, 1), _regress(studies, 2)
    p_value = pet.p_value() / 2 if studies.sign * pet.mu > 0 else 1 - pet.p_value() / 2
    chosen = peese if p_value < alpha else pet
    return PetPeeseFit(
        studies=studies,
        mu=chosen.mu,
        tau2=chosen.tau2,
        flags=chosen.flags,
        pet=pet,
        peese=peese,
        chosen=chosen,
        pet_p_value=p_value,
        alpha=alpha,
    )._warned()


def _regress(studies: Studies, power: int) -> FunnelLineFit:
    # Measured from the most precise trial, the residual that weighs most has no rounding error.
    best, df = studies.se.argmin(), studies.n_published - 2
    origin, unit = studies.effect[best], studies.se[best]
    effect, se = (studies.effect - origin) / unit, studies.se / unit
    weight, x = se**-2, se**power - 1
    total = weight.sum()
    mean_x, mean_effect = weight @ x / total, weight @ effect / total
    centred = x - mean_x
    spread = weight @ centred**2
    slope = (weight * centred) @ (effect - mean_effect) / spread
    dispersion = float(weight @ (effect - mean_effect - slope * centred) ** 2 / df)
    leverage = weight * (1 / total + centred**2 / spread)
    # 1 − leverage is lost in rounding for a trial that holds nearly all the weight, so take the rest's sum.
    rest = np.arange(len(se)) != best
    others, away = weight[rest], x[rest] - weight[rest] @ x[rest] / weight[rest].sum()
    free = others @ (1 - leverage[rest]) + others.sum() * (others @ away**2) / (total * spread)
    return FunnelLineFit(
        studies=studies,
        mu=float(origin + unit * (mean_effect - slope * (mean_x + 1))),
        tau2=float(unit**2 * df * (dispersion - 1) / free) if dispersion > 1 else 0.0,
        flags=(Status.LITTLE_SCATTER,) if too_little_scatter(dispersion, df) else (),
        power=power,
        se=float(unit * np.sqrt(dispersion * (1 / total + (mean_x + 1) ** 2 / spread))),
        slope=float(slope * unit ** (1 - power)),
        slope_se=float(np.sqrt(dispersion / spread) * unit ** (1 - power)),
        dispersion=dispersion,
    )
