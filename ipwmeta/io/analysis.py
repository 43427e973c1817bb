"""A released address of what `ipwmeta.report.analysis` defines."""

from ipwmeta import _lazy

__getattr__, __dir__ = _lazy.attach(
    __name__, {"ipwmeta.report.analysis": "MAX_TRIALS Analysis analyze main_intervals"}
)
