"""The plain form in which a downloaded data set is held, whichever file it came from."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ipwmeta.studies import Studies, split_trials


class Trial(NamedTuple):
    """One trial. Only an unpublished one may lack its result."""

    label: str
    published: bool
    n: int
    effect: float | None
    se: float | None


#: The trials of each meta-analysis in a data set, by name.
Analyses = dict[str, list[Trial]]


def to_studies(trials: Sequence[Trial], *, direction: str = "positive", **about: str) -> Studies:
    """Collect trials, hiding the unpublished results."""
    labels, published, *numbers = zip(*trials, strict=True)
    n, effect, se = np.array(numbers, dtype=float)
    return split_trials(labels, published, effect, se, n, direction=direction, **about)
