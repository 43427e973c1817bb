"""The user's answers to what a table leaves open."""

from collections.abc import Sequence
from dataclasses import dataclass

from ipwmeta import _checks
from ipwmeta.errors import InputError
from ipwmeta.io.errors import ChoiceNeededError
from ipwmeta.io.trials.columns.choices import Columns
from ipwmeta.io.trials.columns.headers import measure_named
from ipwmeta.io.trials.forms import FORMS
from ipwmeta.io.trials.messages import Question
from ipwmeta.notes import interface

Names = str | Sequence[str] | None

MEASURE_CHOICES = (
    *("OR", "RR", "HR", "IRR", "log OR", "log RR", "log HR", "log IRR"),
    *("Peto OR", "RD", "MD", "SMD", "Fisher z", "effect"),
)
REPEATS = ("merge", "keep")


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of `read_studies` that bear on the trials, checked."""

    measure: str | None = None
    columns: Columns | None = None
    form: str | None = None
    outcome: str | None = None
    timepoint: str | None = None
    subgroup: str | None = None
    treatment: Names = None
    control: Names = None
    repeats: str | None = None
    decimal: str | None = None
    ci_level: float | None = None

    def __post_init__(self) -> None:
        if self.measure is not None and not (isinstance(self.measure, str) and measure_named(self.measure)):
            raise ChoiceNeededError(
                Question.UNKNOWN_MEASURE(measure=self.measure), "measure", MEASURE_CHOICES
            )
        if self.decimal not in (None, ".", ","):
            raise InputError(f"{interface().option('decimal')} must be '.' or ',', not {self.decimal!r}.")
        if self.ci_level is not None:
            _checks.confidence_level(self.ci_level, interface().option("ci_level"))
        if self.form is not None:
            _checks.choice(self.form, FORMS, "form of result")
        if self.repeats is not None:
            _checks.choice(self.repeats, REPEATS, "way with repeats")

    @property
    def scale(self) -> str | None:
        """The measure that was asked for, by its name in `Studies`."""
        return measure_named(self.measure) if self.measure else None

    @property
    def way_with_repeats(self) -> str | None:
        """`repeats`, or "keep" if the column of outcomes or times is off, which asks for every row."""
        off = {role for role, header in (self.columns or {}).items() if header is None}
        return self.repeats or ("keep" if off & {"outcome", "timepoint"} else None)
