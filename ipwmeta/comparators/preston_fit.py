"""The selection model of Preston, Ashby and Smyth (2004), which uses the published trials alone."""

from dataclasses import dataclass

import numpy as np

from ipwmeta import _checks
from ipwmeta._checks import Array
from ipwmeta.comparators.information import standard_errors
from ipwmeta.comparators.newton import Derivatives, Peak, maximise_from_each
from ipwmeta.comparators.normal import Standardised
from ipwmeta.comparators.preston_likelihood import PrestonLikelihood
from ipwmeta.errors import InputError
from ipwmeta.results import Fit, Inference, format_number, wald
from ipwmeta.selection import SelectionCurve, one_parameter_functions
from ipwmeta.status import Status
from ipwmeta.studies import Studies, require_studies

# The limit on β, or on β times the median standard error in the modified forms.
_MAX_B = 1000.0
# A fit is extreme if it implies more than this many trials for each published one.
_EXTREME_TRIALS = 20
# Each start is (shift of μ against the favoured direction, addition to τ², b), in standardised units.
_STARTS = ((0.3, 0.1, 2.0), (0.0, 0.0, 0.0), (3.0, 2.0, 12.0), (20.0, 15.0, 40.0))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PrestonFit(Fit):
    """The result of `preston`, with everything in `Fit`.

    Its interval is "Wald", for "mu", "tau2" or "beta", the last two cut off at 0. Where τ² is 0 and the
    likelihood does not curve downwards in it, its standard error is that of the model with no selection.
    An unbounded interval comes with an `IntervalWarning`.

    Attributes
    ----------
    selection : str
        The name of the selection function.
    beta : ndarray
        Its one parameter.
    log_likelihood : float
        The conditional log-likelihood at the estimate, constants included.
    se, tau2_se, beta_se : float
        Standard errors of μ, τ² and β from the observed information; infinite where it gives none.
    """

    selection: str
    beta: Array
    log_likelihood: float
    se: float
    tau2_se: float
    beta_se: float

    estimator = "Preston"
    interval_methods = ("Wald",)

    @property
    def method(self) -> str:
        return f"Preston ({self.selection})"

    def _inferences(self, *_: object) -> dict[str, Inference]:
        return {
            "mu": wald(self.mu, self.se),
            "tau2": wald(self.tau2, self.tau2_se, floor=0.0),
            "beta": wald(self.beta[0], self.beta_se, floor=0.0),
        }

    def _details(self) -> list[tuple[str, str]]:
        return [("β", format_number(self.beta[0]))]


def preston(studies: Studies, selection: str = "1-logit") -> PrestonFit:
    """Fit a one-parameter selection model to the published trials by conditional likelihood.

    This is the method of Preston, Ashby and Smyth (2004). It ignores the registry, and learns β from the
    shape of the published results. With v = σ² + τ², it maximises over μ, τ² ≥ 0 and β ≥ 0 the sum of

        log N(y; μ, v) + log π(y) − log ∫ π(u) N(u; μ, v) du.

    The highest of several searches is kept. Its `status` is

    - "extreme selection" if it implies that under 1 trial in 20 is published. The published results are
      then read as the far tail of a distribution, and μ can lie far from all of them;
    - "boundary" if β is 0, or at its limit of 1000 (over the median σ, in the modified forms);
    - "not converged" if the search failed.

    As in the other methods, τ² = 0 is an ordinary estimate.

    Parameters
    ----------
    studies : Studies
        At least three published trials.
    selection : str
        "1-logit", "1-halfnorm" or "1-negexp", or the modified "1-mlogit", "1-mhalfnorm" or "1-mnegexp".
        See `publication_probability`.

    Examples
    --------
    >>> import ipwmeta as im
    >>> fit = im.preston(im.datasets.clopidogrel(), "1-logit")
    >>> round(fit.mu, 3), fit.beta.round(2)
    (-0.163, array([3.09]))
    """
    require_studies(studies, "Preston's method", 3)
    functions = one_parameter_functions()
    if isinstance(selection, SelectionCurve):
        raise InputError("Preston's model takes only a named one-parameter function. Use ipw for a curve.")
    function = functions[_checks.choice(selection, functions, "one-parameter selection function")]
    trials = Standardised.of(studies)
    likelihood = PrestonLikelihood(trials, function)
    search = _Search(likelihood)
    peak = search.run()
    mu, tau2, b = search.parameters(peak.x)

    at_bound = (peak.x <= search.low) | (peak.x >= search.high)
    errors = standard_errors(-likelihood(mu, tau2, b)[2], at_bound, trials.variance, tau2)
    log_trials = np.logaddexp.reduce(-likelihood.log_chance(mu, tau2, b)[0])
    checks = {
        Status.EXTREME_SELECTION: log_trials > np.log(_EXTREME_TRIALS * studies.n_published),
        Status.BOUNDARY: at_bound[2] or (at_bound[1] and tau2 > 0),
    }
    return PrestonFit(
        **trials.fit_fields(studies, peak, mu, tau2, checks),
        selection=selection,
        beta=_checks.vector(b / likelihood.beta_unit, "beta"),
        se=float(errors[0] * trials.unit),
        tau2_se=float(errors[1] * trials.unit**2),
        beta_se=float(errors[2] / likelihood.beta_unit),
    )._warned()


class _Search:
    """Maximises over (μ − μ₀)/w, 1/w and log(1 + b), where w is a typical σ² + τ² over its first value.

    The first two are the normal distribution's natural parameters. In them the likelihood is nearly concave,
    and the ridge along which μ and τ² drift off together is nearly straight.
    """

    def __init__(self, likelihood: PrestonLikelihood) -> None:
        self.likelihood, self.trials = likelihood, likelihood.trials
        self.total = self.trials.typical_variance + self.trials.tau2
        self.low = np.array([-np.inf, self.position(0, self.trials.max_tau2, 0)[1], 0.0])
        self.high = np.array([np.inf, *self.position(0, 0, _MAX_B)[1:]])

    def position(self, mu: float, tau2: float, b: float) -> Array:
        w = (self.trials.typical_variance + tau2) / self.total
        return np.array([(mu - self.trials.mu) / w, 1 / w, np.log1p(b)])

    def parameters(self, x: Array) -> tuple[float, float, float]:
        tau2 = self.total * (1 / x[1] - 1 / self.high[1])
        return self.trials.mu + x[0] / x[1], tau2, min(np.expm1(x[2]), _MAX_B)

    def objective(self, x: Array) -> Derivatives:
        mu, tau2, b = self.parameters(x)
        value, gradient, hessian = self.likelihood(mu, tau2, b)
        w = 1 / x[1]
        jacobian = np.array([[w, -x[0] * w * w, 0], [0, -self.total * w * w, 0], [0, 0, 1 + b]])
        slope = gradient @ jacobian
        cross = -w * slope[0]
        bend = np.array([[0, cross, 0], [cross, -2 * w * slope[1], 0], [0, 0, slope[2]]])
        return value, slope, jacobian.T @ hessian @ jacobian + bend

    def run(self) -> Peak:
        mu, tau2 = self.trials.mu, self.trials.tau2
        starts = (self.position(mu - shift, tau2 + extra, b) for shift, extra, b in _STARTS)
        return maximise_from_each(self.objective, starts, self.low, self.high)[0]
