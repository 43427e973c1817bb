"""What a reader learns by pointing at a mark. A tip's first line is a name, and tabs separate its lines."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from ipwmeta._checks import Array
from ipwmeta.measures import Measure
from ipwmeta.plots.axes import shown
from ipwmeta.plots.wording import capitalised, one_line, short_numbers
from ipwmeta.random_effects import dersimonian_laird
from ipwmeta.results import wald_interval
from ipwmeta.studies import Studies

# Several panels show the same trials, at every step of a slider.
_PUBLISHED: WeakKeyDictionary[Studies, list[str]] = WeakKeyDictionary()


def joined(*lines: Sequence[str]) -> list[str]:
    """Make tips from a list of first lines, a list of second lines, and so on."""
    return list(map("\t".join, zip(*lines, strict=True)))


def numbers(before: str, values: ArrayLike, digits: int = 2, after: str = "") -> list[str]:
    """Write each value between two pieces of text."""
    return [f"{before}{value}{after}" for value in short_numbers(values, digits)]


def estimates(name: str, scale: Measure, estimate: ArrayLike, low: ArrayLike, high: ArrayLike) -> list[str]:
    """Write values of the analysis scale as "OR 0.666 (0.434 to 1.023)". An interval may be missing."""
    with np.errstate(over="ignore"):
        columns = [
            short_numbers(scale.display(np.array(v, float, ndmin=1)), 3) for v in (estimate, low, high)
        ]
    return [
        f"{name} {value}" if start == "nan" else f"{name} {value} ({start} to {end})"
        for value, start, end in zip(*columns, strict=True)
    ]


def results(scale: Measure, effect: Array, se: Array) -> list[str]:
    """Write each trial's result, with its 95% interval and its standard error."""
    margin = wald_interval(0.0, 1.0, 0.95).high * se
    found = estimates(capitalised(scale.symbol), scale, effect, effect - margin, effect + margin)
    return [f"{a}, SE {b}" for a, b in zip(found, short_numbers(se), strict=True)]


def shares(values: Array, method: str) -> list[str]:
    """Write each trial's share of a method's weight: "4.1% of DL's weight", or "35%"."""
    after = f"% of {method}'s weight"
    return [
        f"{value:.{0 if value >= 9.95 else 1 if value >= 0.1 else 3}f}{after}"
        for value in (100 * values).tolist()
    ]


def pooled_shares(studies: Studies) -> list[str]:
    """Write each trial's share of DerSimonian-Laird's weight."""
    return shares(dersimonian_laird(studies).shares, "DL")


def precision_shares(studies: Studies, method: str) -> list[str]:
    """Write each trial's share in a regression that weights by inverse variance."""
    return shares(studies.se**-2 / (studies.se**-2).sum(), method)


def weights(values: Array) -> list[str]:
    """Write each trial's weight in IPW."""
    return numbers("Weight 1/π: ", values)


def published(studies: Studies, *lines: Sequence[str]) -> list[str]:
    """Give each published trial's name and result, and then `lines`."""
    if studies not in _PUBLISHED:
        names = [one_line(label) for label in studies.labels]
        _PUBLISHED[studies] = joined(names, results(studies.scale, studies.effect, studies.se))
    return joined(_PUBLISHED[studies], *lines)


def with_t(studies: Studies, line: Sequence[str]) -> list[str]:
    """Give each published trial's name, result and t, and then `line`."""
    return published(studies, numbers("t = ", studies.t), line)


def unpublished(studies: Studies, *lines: Sequence[str]) -> list[str]:
    """Give each unpublished trial's name and size, and then `lines`. No hidden result is given away."""
    sizes = [f"Unpublished, n = {n:,.0f}" for n in studies.unpublished_n.tolist()]
    return joined([one_line(label) for label in studies.unpublished_labels], sizes, *lines)


def effects(before: str, scale: Measure, values: ArrayLike) -> list[str]:
    """Write values of the analysis scale after some words: "Without it: OR 0.523"."""
    return numbers(f"{before}{scale.symbol} ", shown(scale, values), 3)
