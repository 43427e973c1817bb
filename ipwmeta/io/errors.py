"""What the readers raise when a file can be read in more than one way."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from ipwmeta.errors import InputError, LegibleWarning
from ipwmeta.notes import interface, listing, plural, quoted, row_numbers

# The last four are released at this address.
__all__ = ["ChoiceNeededError", "ColumnsError", "InputWarning", "warn"]
__all__ += ["listing", "plural", "quoted", "row_numbers"]


class InputWarning(LegibleWarning):
    """A file was read, but something in it needs checking. The record of the reading says the same."""


class ChoiceNeededError(InputError):
    """The file leaves something open that an option must settle.

    Attributes
    ----------
    problem : str
        What is open, without the remedy.
    option : str
        The name of the option, such as "outcome".
    choices : tuple of str
        The values that it can take.
    """

    def __init__(self, problem: str, option: str, choices: Iterable[str]) -> None:
        self.problem, self.option, self.choices = problem, option, tuple(choices)
        super().__init__(f"{problem} {interface().choose(option, self.choices)}")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problem, self.option, self.choices)


class ColumnsError(InputError):
    """The columns do not say what they hold, so the ``columns`` option must.

    Attributes
    ----------
    problem : str
        What is wrong, without the remedy.
    example : dict
        A value of ``columns`` that would settle it, or the form of one.
    """

    def __init__(self, problem: str, example: Mapping[str, str | None]) -> None:
        self.problem, self.example = problem, dict(example)
        super().__init__(f"{problem} {interface().assign(self.example)}")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problem, self.example)


def warn(cautions: Iterable[str]) -> None:
    """Emit each caution, pointing at the caller of the public function."""
    for caution in cautions:
        warnings.warn(caution, InputWarning, stacklevel=3)
