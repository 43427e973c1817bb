"""Results in words, the same way in every explorer."""

from collections.abc import Iterable

from ipwmeta import Fit
from ipwmeta.measures import Measure
from ipwmeta.notes import joined, plural
from ipwmeta.plots.axes import short_number
from ipwmeta.plots.forests import Row
from ipwmeta.results import interval_title

listed, counted = joined, plural


def effect(scale: Measure, value: float) -> str:
    """Write a value of the analysis scale as readers see it: "0.666"."""
    return short_number(scale.display(float(value)), 3)


def span(scale: Measure, limits: Iterable[float]) -> str:
    """Write "0.434 to 1.023"."""
    return " to ".join(effect(scale, limit) for limit in limits)


def estimate(scale: Measure, row: Row) -> str:
    """Write "0.666 (95% sandwich interval 0.434 to 1.023)"."""
    return f"{effect(scale, row.estimate)} ({interval_title(row.interval)} {span(scale, row[2:4])})"


def cautions(*fits: Fit) -> list[str]:
    """Explain what is doubtful about each fit."""
    return [
        f"{fit.method}: {' '.join(flag.explanation for flag in fit.flags if flag.warning)}"
        for fit in fits
        if fit.doubtful
    ]
