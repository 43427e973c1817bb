"""The parametric bootstrap and the jackknife: batches of altered data, and intervals from their fits."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ipwmeta._checks import Array
from ipwmeta.results import Inference, Interval, inverted, wald
from ipwmeta.studies import Studies
from ipwmeta.weighting.batch import Batch, chunks


def bootstrap_batches(
    studies: Studies, mu: float, tau2: float, n_resamples: int, rng: np.random.Generator
) -> Iterator[Batch]:
    """Redraw each published effect from N(μ, σ² + τ²). The registry stays as it is."""
    spread = np.sqrt(studies.se**2 + tau2)
    for rows in chunks(n_resamples, studies.n_published):
        yield Batch.of(studies, mu + spread * rng.standard_normal((len(rows), studies.n_published)))


def bootstrap(estimate: float, replicates: Array, *, floor: float = -np.inf) -> Inference:
    """Add the quantiles of the centred replicates to the estimate, with no limit under `floor`."""
    centred = replicates - replicates.mean()

    def interval(level: float) -> Interval:
        limits = estimate + np.quantile(centred, [0.5 - level / 2, 0.5 + level / 2])
        return Interval(*np.maximum(limits, floor).tolist())

    found = inverted(interval, float(replicates.std(ddof=1)))
    return found._replace(smallest_p=max(found.smallest_p, 2 / len(replicates)))


def leave_one_out_batches(studies: Studies) -> Iterator[Batch]:
    """Leave out each published trial in turn, then each unpublished one."""
    others = np.arange(studies.n_published - 1)
    for rows in chunks(studies.n_published, studies.n_published):
        kept = others + (others >= rows[:, None])
        batch = Batch.of(studies, studies.effect[kept])
        yield replace(batch, se=batch.se[kept], root_n=batch.root_n[kept])
    for rows in chunks(studies.n_unpublished, studies.n_published):
        batch = Batch.copies(studies, len(rows))
        yield replace(
            batch,
            n_unpublished=batch.n_unpublished - 1,
            unpublished_root_n=batch.unpublished_root_n - np.sqrt(studies.unpublished_n[rows]),
        )


def jackknife(estimate: float, replicates: Array, n_published: int, *, floor: float = -np.inf) -> Inference:
    """Use the jackknife standard error with Student's t on N − 1 degrees of freedom."""
    se = float(np.sqrt((len(replicates) - 1) * replicates.var()))
    return wald(estimate, se, df=n_published - 1, floor=floor)
