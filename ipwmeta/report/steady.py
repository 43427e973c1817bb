"""A bootstrap that does not depend on the order of the rows, and that knows its own Monte Carlo error."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ipwmeta.selection import has_slope
from ipwmeta.studies import Studies
from ipwmeta.weighting.fit import IPWFit

#: With fewer resamples than this, a limit visibly depends on the seed.
ENOUGH_RESAMPLES = 1000
#: A limit is on the edge if it lies within this many of its Monte Carlo standard errors of no effect.
_EDGE = 3.0
#: There the resamples are multiplied by up to this.
_MORE = 10
#: The most resamples × trials that this may lead to, for one parameter and for two. Each tipping point
#: repeats the bootstrap some thirty times.
_BUDGET, _BUDGET_WITH_SLOPE = 500_000, 50_000


class Resampling(NamedTuple):
    """How many resamples an interval has, and whether another seed could put a limit across no effect."""

    n_resamples: int
    on_edge: bool = False


def in_fixed_order(studies: Studies) -> Studies:
    """Sort the trials by their numbers alone. A bootstrap deals out its random numbers by position."""
    size = np.zeros(studies.n_published) if studies.n is None else studies.n
    shown, hidden = np.lexsort((size, studies.se, studies.effect)), np.argsort(studies.unpublished_n)
    return studies.replace(
        effect=studies.effect[shown],
        se=studies.se[shown],
        n=None if studies.n is None else studies.n[shown],
        labels=[studies.labels[i] for i in shown],
        unpublished_n=studies.unpublished_n[hidden],
        unpublished_labels=[studies.unpublished_labels[i] for i in hidden],
        unpublished_effect=studies.unpublished_effect[hidden],
        unpublished_se=studies.unpublished_se[hidden],
    )


def settle(fit: IPWFit, level: float, n_resamples: int, seed: int) -> Resampling:
    """Resample more if a limit is on the edge, unless the user has asked for a rough answer."""
    edge = _on_edge(fit, level, n_resamples, seed)
    budget = _BUDGET_WITH_SLOPE if has_slope(fit.selection) else _BUDGET
    more = min(_MORE, budget // (n_resamples * fit.studies.n_published)) * n_resamples
    if edge and ENOUGH_RESAMPLES <= n_resamples < more:
        return Resampling(more, _on_edge(fit, level, more, seed))
    return Resampling(n_resamples, edge)


def _on_edge(fit: IPWFit, level: float, count: int, seed: int) -> bool:
    """A quantile's error is that of the share of resamples beyond it, over their density there."""
    replicates, tail = fit.bootstrap(n_resamples=count, rng=seed)["mu"], (1 - level) / 2
    around = np.array([[tail / 2, 1.5 * tail], [1 - 1.5 * tail, 1 - tail / 2]])
    # A few resamples cannot show a thin tail, so it is taken to be at least as long as a normal one.
    spans = np.maximum(np.diff(np.quantile(replicates, around)), replicates.std() * np.diff(ndtri(around)))
    errors = spans.ravel() / tail * math.sqrt(tail * (1 - tail) / count)
    limits = fit.confidence_interval(level=level, n_resamples=count, rng=seed)
    return bool((np.abs(limits) < _EDGE * errors).any())
