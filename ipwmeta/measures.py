"""Effect measures: the scale that is analysed and the scale that is shown."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ipwmeta._checks import Array

_Value = TypeVar("_Value", float, Array)


@dataclass(frozen=True)
class Measure:
    """An effect measure.

    Attributes
    ----------
    name : str
        The analysis scale, as in ``Studies.measure``: "log OR".
    symbol : str
        The scale shown to readers, in short: "OR".
    title : str
        The same in words: "odds ratio".
    is_ratio : bool
        Whether values are analysed as logarithms and shown exponentiated.
    """

    name: str
    symbol: str
    title: str
    is_ratio: bool = False

    def side(self, direction: str) -> str:
        """Write "ratios below 1" or "values above 0". "Negative results" would be read as null ones."""
        way = "above" if direction == "positive" else "below"
        return f"ratios {way} 1" if self.is_ratio else f"values {way} 0"

    def display(self, value: _Value) -> _Value:
        """Take a value from the analysis scale to the scale shown to readers."""
        if not self.is_ratio:
            return value
        with np.errstate(over="ignore"):
            return np.exp(value) if isinstance(value, np.ndarray) else float(np.exp(value))


MEASURES: dict[str, Measure] = {
    measure.name: measure
    for measure in (
        Measure("effect", "effect", "effect"),
        Measure("log OR", "OR", "odds ratio", is_ratio=True),
        Measure("log RR", "RR", "risk ratio", is_ratio=True),
        Measure("log HR", "HR", "hazard ratio", is_ratio=True),
        Measure("log IRR", "IRR", "rate ratio", is_ratio=True),
        Measure("RD", "RD", "risk difference"),
        Measure("MD", "MD", "mean difference"),
        Measure("SMD", "SMD", "standardised mean difference"),
        Measure("Fisher z", "z", "z-transformed correlation"),
    )
}
