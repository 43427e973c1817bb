"""The result of the model average."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ipwmeta import _checks
from ipwmeta.averaging.curves import Band, Curves
from ipwmeta.averaging.grid import Distribution
from ipwmeta.averaging.integration import Draws
from ipwmeta.averaging.missing import MissingResults, predict
from ipwmeta.averaging.prior import SelectionPrior
from ipwmeta.averaging.review import Review
from ipwmeta.errors import InputError
from ipwmeta.results import Fit, Inference, Interval
from ipwmeta.status import warn_caller

_HIGHEST_LEVEL = 0.999


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModelAverageFit(Fit):
    """The result of `model_average`, with everything in `Fit`. `mu` and `tau2` are posterior medians.

    Its interval for either is "credible": equal-tailed, from the posterior. Its p-value inverts that, so it
    is twice the posterior probability of μ's less likely sign, and no frequentist test.

    Attributes
    ----------
    prior : SelectionPrior
        The prior that was used.
    registry : bool
        Whether the unpublished trials were used.
    p_flat : float
        The posterior probability that results did not matter to publication.
    curves : Curves
        The selection curves, with their posterior weights.
    numerical_error : float
        How far `mu` or its 95% limits may be from the exact integral's, as a share of the interval's length.
    """

    prior: SelectionPrior
    registry: bool
    p_flat: float
    curves: Curves
    numerical_error: float
    _review: Review
    _mu: Distribution
    _tau: Distribution
    _draws: Draws

    estimator = "Model average"
    interval_methods = ("credible",)

    @property
    def method(self) -> str:
        return "Model average" if self.registry else "Model average (no registry)"

    @property
    def typical_n(self) -> float | None:
        """The geometric mean of the trials' sizes, or None if sizes were not used."""
        return self._review.typical_n if self.registry and self.studies.n is not None else None

    def _inferences(self, *_: object) -> dict[str, Inference]:
        def p_value() -> float:
            return 2 * min(below := self.probability_below(), 1 - below)

        return {
            "mu": Inference(partial(self._credible, "mu"), p_value, p_name="posterior tail, doubled"),
            "tau2": Inference(partial(self._credible, "tau2")),
        }

    def _credible(self, parameter: str, level: float) -> Interval:
        tail = (1 - level) / 2
        if level > _HIGHEST_LEVEL:
            warn_caller(f"{self.method}: the far tails are not computed, so this interval may be too short.")
        tails, unit = np.array([tail, 1 - tail]), self._review.unit
        if parameter == "tau2":
            return Interval(*((unit * self._tau.quantile(tails)) ** 2).tolist())
        limits = self.studies.sign * unit * (self._mu.quantile(tails) + self._review.origin)
        return Interval(*sorted(limits.tolist()))

    def probability_below(self, mu: float = 0.0) -> float:
        """Return the posterior probability that μ is below `mu`, on the analysis scale."""
        turned = self.studies.sign * _checks.number(mu, "mu") / self._review.unit - self._review.origin
        below = min(1.0, float(np.interp(turned, *self._mu)))
        return below if self.studies.sign > 0 else 1 - below

    def selection_band(self, t: ArrayLike, *, n: float | None = None, level: float = 0.95) -> Band:
        """Return the chance of publication at each `t`, as a posterior median with limits.

        `t` is an effect over its standard error, with its own sign. The trial has `n` participants, by
        default `typical_n`.
        """
        size = 1.0
        if n is not None:
            if self.typical_n is None:
                raise InputError("This fit did not use the trials' sizes, so leave out n.")
            size = _checks.number(n, "n", 1) / self.typical_n
        return self.curves.band(self.studies.sign * _checks.vector(t, "t"), size, level=level)

    def missing_results(self, *, level: float = 0.95) -> MissingResults:
        """Predict what each unpublished trial showed, from its size and from its having gone unpublished."""
        if not self.registry:
            raise InputError("This fit left out the registry, so it knows of no unpublished trial.")
        return predict(self.studies, self._review, self._draws, _checks.confidence_level(level))

    def _details(self) -> list[tuple[str, str]]:
        return [
            ("P(results did not matter)", f"{self.p_flat:.3f}, from {self.prior.p_flat:.3f} before the data"),
            ("numerical error", f"{self.numerical_error:.1%} of the interval's length"),
        ]
