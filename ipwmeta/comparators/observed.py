"""The selection function that data with known hidden results reveal directly."""

import numpy as np
from scipy.special import expit, log_expit, log_ndtr

from ipwmeta import _checks
from ipwmeta._checks import Array
from ipwmeta.comparators.newton import Derivatives, maximise
from ipwmeta.comparators.normal import LOG_ROOT_2PI
from ipwmeta.errors import InputError
from ipwmeta.status import Status, warn
from ipwmeta.studies import Studies, require_studies


def _log_probit(index: Array) -> tuple[Array, Array, Array]:
    value = log_ndtr(index)
    slope = np.exp(-0.5 * index * index - LOG_ROOT_2PI - value)
    return value, slope, -slope * (index + slope)


def _log_logit(index: Array) -> tuple[Array, Array, Array]:
    return log_expit(index), expit(-index), -expit(index) * expit(-index)


# log F and its first two derivatives. Both are symmetric: 1 − F(x) = F(−x).
_LOG_LINKS = {"2-probit": _log_probit, "2-logit": _log_logit}


def observed_selection(studies: Studies, selection: str = "2-probit") -> Array:
    """Regress publication on the t statistic, in data whose unpublished results are known.

    No analyst can do this in practice. It shows the selection function that IPW tries to recover
    from trial sizes alone, as in Figure 2 of Huang et al. (2023).

    Parameters
    ----------
    studies : Studies
        With hidden results. Unpublished trials that lack one are left out.
    selection : {"2-probit", "2-logit"}
        Probit or logistic regression.

    Returns
    -------
    ndarray
        The maximum-likelihood (β₀, β₁), in the form that `publication_probability` and `ipw` take.

    Raises
    ------
    InputError
        If no hidden result is known, or a threshold on t separates the published trials from the rest.
    """
    require_studies(studies, "observed_selection", 2)
    log_link = _LOG_LINKS[_checks.choice(selection, _LOG_LINKS, "two-parameter selection function")]
    if not studies.has_hidden_results:
        raise InputError(
            "observed_selection needs the results of unpublished trials. "
            "Give unpublished_effect and unpublished_se."
        )
    t = studies.revealed().t
    published = np.arange(len(t)) < studies.n_published
    if t[published].min() >= t[~published].max() or t[published].max() <= t[~published].min():
        raise InputError(
            "A threshold on t separates the published trials from the unpublished ones, so the best "
            "selection function is a step and has no finite slope. This needs trials whose results overlap."
        )
    centre, spread = t.mean(), t.std()
    design = np.where(published, 1.0, -1.0) * np.array([np.ones_like(t), (t - centre) / spread])

    def objective(x: Array) -> Derivatives:
        value, slope, bend = log_link(x @ design)
        return float(value.sum()), design @ slope, (design * bend) @ design.T

    peak = maximise(objective, np.zeros(2), np.full(2, -np.inf), np.full(2, np.inf))
    warn("observed_selection", [] if peak.converged else [Status.NOT_CONVERGED])
    return np.array([peak.x[0] - peak.x[1] * centre / spread, peak.x[1] / spread])
