"""The names of IPW's intervals. Readers see "sandwich"; tables and checkpoints store it as "asymptotic"."""

from collections.abc import Iterable

from ipwmeta import _checks
from ipwmeta.selection import OneParameter, TwoParameter

#: As they are stored.
INTERVAL_METHODS = tuple(dict.fromkeys(OneParameter.intervals + TwoParameter.intervals))
#: Every name that an argument or a flag accepts.
INTERVAL_CHOICES = (*INTERVAL_METHODS, "sandwich")


def reader_name(interval: str) -> str:
    """Return the word that readers see for a stored name. Any other text comes back as it is."""
    return "sandwich" if interval == "asymptotic" else interval


def stored_name(interval: str) -> str:
    """Return the stored form of either name. Any other text comes back as it is."""
    return "asymptotic" if interval == "sandwich" else interval


def check_interval(
    interval: object, valid: Iterable[str] = INTERVAL_METHODS, what: str = "interval method"
) -> str:
    """Return the stored name of `interval` if it is one of the `valid` ones, or list them for a reader."""
    given = (
        reader_name(_checks.respelt(interval, INTERVAL_CHOICES)) if isinstance(interval, str) else interval
    )
    return stored_name(_checks.choice(given, map(reader_name, valid), what))
