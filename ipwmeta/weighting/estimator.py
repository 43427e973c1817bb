"""The IPW estimator of Huang et al. (2023)."""

from numpy.typing import ArrayLike

from ipwmeta.pooling import heterogeneity
from ipwmeta.selection import Selection, SelectionCurve
from ipwmeta.studies import Studies, require_studies
from ipwmeta.weighting.batch import Batch, Outcome
from ipwmeta.weighting.doubts import fit_flags
from ipwmeta.weighting.fit import IPWFit
from ipwmeta.weighting.kernel import estimate, make_model
from ipwmeta.weighting.own_curve import require_stand_in


def ipw(
    studies: Studies,
    selection: Selection = "1-logit",
    *,
    solver: str = "exact",
    beta: ArrayLike | None = None,
    slope_bounds: ArrayLike | None = None,
    start: ArrayLike | None = None,
) -> IPWFit:
    """Adjust a meta-analysis for publication bias by inverse probability weighting.

    A trial that had probability π of being published counts 1/π times. The parameter β of π is
    chosen so that the weighted published trials resemble all registered trials in size:
    Σ(1 − D/π)g(n) = 0 (see `estimating_equations`). The weights then enter the DerSimonian-Laird
    formulas for τ² and μ.

    Parameters
    ----------
    studies : Studies
        At least three published trials.
    selection : str or SelectionCurve
        The selection function. The paper's are "1-logit", "1-mlogit", "2-probit" and "2-logit";
        `publication_probability` defines these and the others. A `SelectionCurve` gives a shape of your
        own, whose one parameter β multiplies its odds against publication.
    solver : {"exact", "paper"}
        How two parameters are found. "exact" searches all slopes within `slope_bounds` for a root,
        takes the gentlest if there are several, and the closest approach if there is none. "paper"
        descends from `start` and usually stops short of a root, which reproduces the paper's
        results. One parameter always has exactly one root, and both solvers return it.
    beta : float or (float, float), optional
        Use this selection function instead of estimating one. Intervals then treat it as known.
        Q is still compared with S − 1, so τ² is biased if the weights add up to much more or less than S.
    slope_bounds : (float, float), optional
        The least and greatest β₁ for the exact solver, on the raw scale of t. The default is
        (0, 5) if journals favour values above 0, and (−5, 0) if they favour values below 0.
    start : (float, float), optional
        The first (β₀, β₁) of the paper's solver; (0, 0) by default.

    Warns
    -----
    FitWarning
        A named subclass for each doubtful entry of the result's ``flags``.

    Examples
    --------
    >>> import ipwmeta as im
    >>> fit = im.ipw(im.datasets.clopidogrel(), "1-logit")
    >>> fit.beta.round(3), round(fit.mu, 3), fit.status
    (array([1.018]), -0.406, 'ok')
    """
    require_studies(studies, "IPW", 3)
    model = make_model(
        selection, studies.sign, solver=solver, beta=beta, slope_bounds=slope_bounds, start=start
    )
    if isinstance(selection, SelectionCurve) and beta is None:
        require_stand_in(selection, studies)
    solution, pooled = estimate(model, Batch.of(studies))
    mu, tau2, q, mu_fixed = (float(column[0]) for column in pooled)
    h2, i2 = heterogeneity(q, studies.n_total)
    found, weights = solution.beta[0], 1 + solution.odds[0]
    found.flags.writeable = weights.flags.writeable = False
    return IPWFit(
        studies=studies,
        model=model,
        mu=mu,
        tau2=tau2,
        q=q,
        h2=h2,
        i2=i2,
        mu_fixed=mu_fixed,
        beta=found,
        weights=weights,
        flags=fit_flags(studies, model, found, solution.odds[0], Outcome(solution.outcome[0])),
    )._warned()
