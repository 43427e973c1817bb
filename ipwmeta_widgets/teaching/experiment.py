"""One guided experiment: what it asks, what it does to an explorer, and what it then says."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from ipwmeta import InputError
from ipwmeta_widgets.teaching.screen import Screen

Move = Mapping[str, Any]


@dataclass(frozen=True)
class Outcome:
    """What an experiment found. `answer` is the right prediction, if there is one and its claim `holds`."""

    screens: Sequence[Screen]
    explanation: str
    answer: str | None
    holds: bool


@dataclass(frozen=True)
class Experiment:
    """A step of a `Lesson`. All its text is plain text.

    `explain`, `claim` and `answer` may be functions. Each is given a `Screen` for the start, and one
    more for each move.

    Parameters
    ----------
    title : str
        A few words. They make the experiment's link, ``#experiment-the-title``.
    question : str
        What the reader should predict.
    choices : list of str
        The predictions on offer.
    answer : str or callable, optional
        The right one. Without it, the prediction is not marked.
    start : dict, optional
        How the controls differ from the explorer's opening setting when the question is asked.
    move : dict or list of dict
        What the lesson's button sets. A list takes one press for each. An explorer's own button is
        pressed by naming it, as in ``{"n_studies": 100, "run": True}``.
    button : str or list of str, optional
        The words on the button, for each move. By default they say what it sets.
    controls, panels : list of str, optional
        What to show. By default, the controls that move and every panel.
    keep : list of str, optional
        Controls that stay as the reader left them. A move undoes any other change of theirs.
    explain : str or callable
        What happened, and why.
    claim : callable, optional
        Returns whether what the explanation says is so. If it is not, the lesson warns the reader.
    """

    title: str
    question: str
    _: KW_ONLY
    choices: Sequence[str] = ()
    answer: str | Callable[..., str] | None = None
    start: Move = field(default_factory=dict)
    move: Move | Sequence[Move]
    button: str | Sequence[str] = ()
    controls: Sequence[str] | None = None
    panels: Sequence[str] | None = None
    keep: Sequence[str] = ()
    explain: str | Callable[..., str]
    claim: Callable[..., object] | None = None

    def __post_init__(self) -> None:
        for name in ("choices", "button", "controls", "panels", "keep"):
            if isinstance(value := getattr(self, name), str):
                object.__setattr__(self, name, [value])
        if not all(isinstance(text, str) and text.strip() for text in (self.title, self.question)):
            raise InputError("An experiment needs a title and a question, both as text.")
        if not self.moves or not all(isinstance(move, Mapping) and move for move in self.moves):
            raise self.fault("needs a move, such as move={'beta': 4}, or a list of them")
        if not all(isinstance(text, str) for text in self.choices):
            raise self.fault("needs its choices as text")
        if len(set(self.choices)) < len(self.choices):
            raise self.fault("offers the same choice twice")
        if self.button and len(self.button) != len(self.moves):
            raise self.fault(f"has {len(self.moves)} moves, and words for {len(self.button)} buttons")
        if not callable(self.answer):
            self._chosen(self.answer)

    @property
    def moves(self) -> list[Move]:
        """The moves, as a list."""
        return list(self.move) if isinstance(self.move, list | tuple) else [self.move]  # type: ignore[list-item]

    @property
    def anchor(self) -> str:
        """What follows the # in the experiment's link."""
        letters = re.sub("['’]", "", unicodedata.normalize("NFKD", self.title.casefold()))
        bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
        return "-".join(["experiment", *re.findall(r"[^\W_]+", bare)])

    def outcome(self, screens: Sequence[Screen]) -> Outcome:
        """Interpret what was on the screen at the start and after each move."""
        if error := next((screen.error for screen in screens if screen.error), ""):
            return Outcome(screens, error, None, holds=False)
        holds = self.claim is None or bool(self.claim(*screens))
        answer = self._chosen(self.answer(*screens)) if callable(self.answer) else self.answer
        explanation = self.explain(*screens) if callable(self.explain) else self.explain
        return Outcome(screens, explanation, answer if holds else None, holds)

    def fault(self, problem: str) -> InputError:
        """Return an error that names the experiment."""
        return InputError(f"The experiment {self.title!r} {problem}.")

    def _chosen(self, answer: str | None) -> str | None:
        if answer is not None and answer not in self.choices:
            raise self.fault(f"has the answer {answer!r}, which is not one of its choices")
        return answer
