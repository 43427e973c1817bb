"""What a form of result must say about itself, and the work that all forms of raw numbers share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import ClassVar

import numpy as np

from ipwmeta._checks import Array
from ipwmeta.io.trials.layout import Layout, both
from ipwmeta.io.trials.messages import ResultNote
from ipwmeta.io.trials.values import Mask, Values
from ipwmeta.measures import MEASURES

PETO = "Peto OR"
UNFINISHED = "a published trial needs it, so fill it in or delete the row"


def symbol(formula: str) -> str:
    """Return a formula's name as the option ``measure`` takes it."""
    return formula if formula in (PETO, "Fisher z") else MEASURES[formula].symbol


class Form:
    """A way in which a table can give a trial's result."""

    #: Its name as an option, inside a sentence, and in a list to choose from.
    name: ClassVar[str]
    in_words: ClassVar[str]
    label: ClassVar[str]
    #: What each of its roles means, for the whole trial and for each arm; "{}" stands for the arm.
    of_the_trial: ClassVar[Mapping[str, str]] = {}
    of_an_arm: ClassVar[Mapping[str, str]] = {}
    #: The roles that make it complete, sizes included.
    needs: ClassVar[tuple[str, ...]]

    @classmethod
    def roles(cls) -> tuple[str, ...]:
        """Return every role that it reads, apart from the numbers of participants."""
        return (*cls.of_the_trial, *both(*cls.of_an_arm))

    @classmethod
    def results(cls) -> tuple[str, ...]:
        """Return the roles that only a published trial can fill."""
        return cls.roles()

    @classmethod
    def is_complete(cls, layout: Layout) -> bool:
        """Whether every needed column is there, or others that serve instead."""
        return layout.has(*cls.needs)


class RawForm(Form, ABC):
    """Numbers from which a formula gives the effect. An instance holds those of one table."""

    #: The measures that it can give, its default first. Each takes what `read` returns.
    formulas: ClassVar[Mapping[str, Callable[..., tuple[Array, ...]]]]
    #: Whether each measure has its own formula, so that the numbers can show which an estimate is.
    tells_measures_apart: ClassVar[bool] = True
    #: For an arm's needed quantity, the others from which it can be worked out.
    stand_ins: ClassVar[Mapping[str, tuple[str, ...]]] = {}

    def __init__(self, values: Values) -> None:
        self.values = values
        self._impossible: list[tuple[Mask, str, str]] = []
        self.arguments = self.read()
        self.usable: Mask = np.isfinite(np.sum(self.arguments, axis=0))
        for rows, _, _ in self._impossible:
            self.usable &= ~rows
        self.filled_roles = tuple(role for role in values.layout.roles if role in self.roles())

    @abstractmethod
    def read(self) -> list[Array]:
        """Return a column for each role in `needs`, and `forbid` the values that no trial can have."""

    def forbid(self, rows: Mask, role: str, problem: str) -> None:
        """Mark a role's value in these rows as impossible."""
        if self.values.layout.has(role):
            self._impossible.append((rows, role, f"{{}} {problem}"))

    def compute(self, formula: str, arguments: list[Array] | None = None) -> tuple[Array, Array]:
        """Return each row's effect and standard error, NaN where its numbers are not usable."""
        effect, se = np.full((2, len(self.usable)), np.nan)
        if self.usable.any():
            columns = [column[self.usable] for column in arguments or self.arguments]
            effect[self.usable], se[self.usable], *_ = self.formulas[formula](*columns)
        return effect, se

    def slack(self, formula: str) -> Array:
        """Return the most by which the table's rounding can have moved each effect."""
        return np.zeros(len(self.usable))

    @property
    def corrected(self) -> Mask:
        """The rows that need a continuity correction, about which programs differ."""
        return np.zeros_like(self.usable)

    def note_rules(self, formula: str, rows: Mask, *, by_default: bool) -> None:
        """Say what was computed in these rows."""
        remark = ""
        if by_default and self.values.layout.measure:
            remark = ResultNote.REVMAN_MEASURE()
        elif by_default and (others := [symbol(f) for f in self.formulas if f not in (formula, PETO)]):
            remark = ResultNote.OTHER_MEASURES(symbols=" or ".join(others))
        title = "Peto odds ratio" if formula == PETO else MEASURES[formula].title
        self.values.note(ResultNote.COMPUTED, formula=formula, title=title, form=self.in_words, remark=remark)

    def flag_impossible(self, rows: Mask) -> None:
        """Record the values in these rows that no trial can have."""
        for impossible, role, problem in self._impossible:
            self.values.flag(rows & impossible, role, problem)

    def flag_missing(self, rows: Mask) -> None:
        """Record what these rows lack."""
        values = self.values
        values.flag_unreadable(rows, *self.filled_roles, *self.needs)
        for role, column in zip(self.needs, self.arguments, strict=True):
            arm = "control_" * role.startswith("control_")
            options = [role, *(arm + other for other in self.stand_ins.get(role.removeprefix(arm), ()))]
            if column_role := next(filter(values.layout.has, options), None):
                lacking = rows & np.isnan(column) & ~values.given(*options)
                values.flag(lacking, column_role, f"the value is missing; {UNFINISHED}")
