"""The model average's entry point."""

from ipwmeta.averaging.fit import ModelAverageFit
from ipwmeta.averaging.integration import TOLERANCE, integrate
from ipwmeta.averaging.prior import SelectionPrior
from ipwmeta.averaging.review import Review
from ipwmeta.errors import InputError
from ipwmeta.status import Status
from ipwmeta.studies import Studies, require_studies

_DEFAULT_PRIOR = SelectionPrior()
_DRAWS = 500


def model_average(
    studies: Studies, *, prior: SelectionPrior = _DEFAULT_PRIOR, registry: bool = True
) -> ModelAverageFit:
    """Adjust for publication bias without choosing a selection function, by averaging over many.

    This is our extension. It is no part of Huang et al. (2023), and has not been peer reviewed.

    Each curve π of the prior is weighted by its likelihood. A published trial contributes
    N(y; μ, σ² + τ²)·π(t, n). An unpublished one contributes 1 − Eπ(t, n), its chance of staying hidden, with
    σ² = c/n and c the geometric mean of σ²n over the published trials. No random numbers are used.
    The integral is refined until its estimated error is within 3% of the interval's length, and failing
    that the `status` is "imprecise".

    It assumes normal random effects and a complete registry search, and it adjusts a little even when
    trials went missing at random. With no unpublished trial it is a Bayesian random-effects analysis.

    Parameters
    ----------
    studies : Studies
        At least two published trials.
    prior : SelectionPrior
        Which curves are plausible beforehand.
    registry : bool
        False shows what the published results say alone, to see what the registry adds. Each is then
        taken as given that it was published, which divides its term by Eπ, and 1/σ² stands in for its size.

    Examples
    --------
    >>> import ipwmeta as im
    >>> fit = im.model_average(im.datasets.clopidogrel())
    >>> round(fit.mu, 1), [round(limit, 1) for limit in fit.confidence_interval()]
    (-0.4, [-0.9, 0.1])
    """
    require_studies(studies, "The model average", 2)
    if not isinstance(prior, SelectionPrior):
        raise InputError(
            f"prior must be a SelectionPrior, such as SelectionPrior(p_flat=0.5), not {prior!r}."
        )
    if not isinstance(registry, bool):
        raise InputError("registry must be True or False. The unpublished trials belong in the Studies.")
    review = Review.of(studies, registry)
    posterior = integrate(review, prior)
    (mu, tau), curves, error = posterior.distributions, posterior.curves, posterior.errors.total
    checks = {
        Status.IMPRECISE: not error <= TOLERANCE,
        Status.NO_UNPUBLISHED: registry and not studies.n_unpublished,
    }
    return ModelAverageFit(
        studies=studies,
        mu=float(studies.sign * review.unit * (mu.quantile(0.5) + review.origin)),
        tau2=float(review.unit * tau.quantile(0.5)) ** 2,
        flags=tuple(flag for flag, raised in checks.items() if raised),
        prior=prior,
        registry=registry,
        p_flat=min(1.0, float(curves.weight[curves.floor == 1].sum())),
        curves=curves,
        numerical_error=error,
        _review=review,
        _mu=mu,
        _tau=tau,
        _draws=posterior.draws(_DRAWS),
    )._warned()
