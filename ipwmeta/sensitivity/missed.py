"""How the estimate depends on trials that the registry search missed."""

import bisect
from functools import cache

import numpy as np

from ipwmeta import _checks, status
from ipwmeta._checks import Array, Seed
from ipwmeta.errors import quiet
from ipwmeta.results import interval_title
from ipwmeta.selection import Selection, selection_function
from ipwmeta.sensitivity.result import Sensitivity, doubts, first_to_reach_null, margin, quiet_fit
from ipwmeta.status import Status
from ipwmeta.studies import Studies, require_studies
from ipwmeta.weighting.interval_names import check_interval, reader_name

_MISSED_POINTS = 31


def with_missed_trials(studies: Studies, count: int, *, size: float | None = None) -> Studies:
    """Add `count` unpublished trials of one `size`, as if the registry search had missed them.

    The default size is the median of the unpublished trials or, if there are none, of the published ones.
    """
    require_studies(studies, "with_missed_trials", 2)
    size, unknown = _missed_size(studies, size), np.full(_checks.count(count, "count", 0), np.nan)
    return studies.replace(
        unpublished_n=np.append(studies.unpublished_n, np.full(count, size)),
        unpublished_labels=(*studies.unpublished_labels, *(f"Missed {i + 1}" for i in range(count))),
        unpublished_effect=np.append(studies.unpublished_effect, unknown),
        unpublished_se=np.append(studies.unpublished_se, unknown),
    )


def missed_trials_sensitivity(
    studies: Studies,
    selection: Selection = "1-logit",
    *,
    max_missed: int | None = None,
    size: float | None = None,
    method: str | None = None,
    level: float = 0.95,
    n_resamples: int = 1000,
    rng: Seed = None,
) -> Sensitivity:
    """Follow μ and its interval as unpublished trials are added, estimating β afresh each time.

    Parameters
    ----------
    studies : Studies
        At least three published trials, with their sizes.
    selection : str or SelectionCurve
        The selection function.
    max_missed : int, optional
        The most trials to add; by default the number published, and at least 10.
    size : float, optional
        The size of each; see `with_missed_trials`.
    method : str, optional
        The interval method. Prefer "bootstrap". The default needs no random numbers: "robust" for two
        parameters and, for one, "jackknife", which is too short under strong selection, and adding
        missed trials makes selection strong.
    level, n_resamples, rng
        As in `IPWFit.confidence_interval`. Every count uses the same random numbers.

    Warns
    -----
    CollapsedIntervalWarning
        If the interval has collapsed short of the tipping point, which then comes too late.

    Examples
    --------
    >>> import ipwmeta as im
    >>> im.missed_trials_sensitivity(im.datasets.clopidogrel(), method="bootstrap", rng=1).tipping_point
    2
    """
    require_studies(studies, "IPW", 3)
    size = _missed_size(studies, size)
    most = max(studies.n_published, 10) if max_missed is None else _checks.count(max_missed, "max_missed", 1)
    kind = check_interval(method or selection_function(selection).own_interval)
    seed = _checks.whole_seed(rng)

    flagged: dict[int, tuple[Status, ...]] = {}

    @cache
    def point(count: int) -> Array:
        fit = quiet_fit(with_missed_trials(studies, count, size=size), selection)
        with quiet():
            interval = fit.confidence_interval(method=kind, level=level, n_resamples=n_resamples, rng=seed)
        flagged[count] = fit.interval_flags(kind, level=level)
        return np.array([fit.mu, *interval, fit.tau2])

    counts = np.unique(np.linspace(0, most, _MISSED_POINTS).round()).astype(int).tolist()
    first, side = first_to_reach_null(np.column_stack([point(count) for count in counts]))
    tipping = None if first is None else counts[first]
    if first:
        between = range(counts[first - 1], counts[first] + 1)
        tipping = between[bisect.bisect_left(between, True, key=lambda n: bool(margin(point(n), side) <= 0))]
        counts = sorted({*counts, tipping})

    before = [count for count in counts if tipping is None or count < max(tipping, 1)]
    flags = tuple(dict.fromkeys(flag for count in before for flag in flagged[count]))
    status.warn(f"IPW {selection}, {reader_name(kind)}", flags)

    subject = interval_title(reader_name(kind), level)
    if tipping is None:
        sentence = (
            f"There is no tipping point: the {subject} stays clear of no effect with up to {most} "
            f"missed trials of {size:.0f} participants."
        )
    elif tipping == 0:
        sentence = f"The {subject} covers no effect already, with no missed trial."
    else:
        trials = "1 missed trial" if tipping == 1 else f"{tipping} missed trials"
        sentence = f"The {subject} first covers no effect with {trials} of {size:.0f} participants."
    table = np.column_stack([point(count) for count in counts])
    return Sensitivity(
        studies=studies,
        selection=selection,
        parameter="missed",
        level=level,
        values=np.array(counts, dtype=float),
        **dict(zip(("mu", "low", "high", "tau2"), table, strict=True)),
        estimate=0.0,
        allowed=None,
        tipping_point=tipping,
        sentence=sentence,
        method=kind,
        flags=(*doubts(quiet_fit(studies, selection)), *flags),
    )


def _missed_size(studies: Studies, size: float | None) -> float:
    published = studies.sizes()
    if size is not None:
        return _checks.number(size, "size", 1)
    return float(np.median(studies.unpublished_n if studies.n_unpublished else published))
