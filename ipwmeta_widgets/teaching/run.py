"""Takes an explorer through one experiment."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from ipwmeta import InputError
from ipwmeta_widgets.core import words
from ipwmeta_widgets.core.controls import Action, Choice, Seed
from ipwmeta_widgets.core.explorer import Explorer
from ipwmeta_widgets.teaching.experiment import Experiment, Move, Outcome
from ipwmeta_widgets.teaching.screen import Screen, control_values


class Run:
    """`screens` has the start, and then each move that has been made and has ended."""

    def __init__(self, explorer: Explorer, experiment: Experiment) -> None:
        self.explorer, self.experiment = explorer, experiment
        self.screens: list[Screen] = []
        self.made = 0
        self._asked: dict[str, Any] = {}
        self._to_repeat: list[Mapping[str, Any]] = []
        moved = [name for move in experiment.moves for name in move]
        named = [*experiment.start, *moved, *experiment.keep, *(experiment.controls or ())]
        self._require(named, explorer.controls, "control")
        self._require(experiment.panels or (), explorer.panels, "panel")
        settable = [name for name in (*moved, *experiment.keep) if not self._is_button(name)]
        self.shown = list(settable if experiment.controls is None else experiment.controls)

    @property
    def waiting(self) -> bool:
        """Whether the last move's work is still going on."""
        return len(self.screens) <= self.made

    @property
    def outcome(self) -> Outcome | None:
        """What the experiment found, once it is over."""
        over = len(self.screens) > len(self.experiment.moves)
        return self.experiment.outcome(self.screens) if over else None

    @property
    def kept(self) -> list[dict[str, Any]]:
        """The controls that stay as the reader left them, at each move so far."""
        keep = self.experiment.keep
        return [{name: screen.values[name] for name in keep} for screen in self.screens[1:] if keep]

    @property
    def on_show(self) -> bool:
        """Whether the explorer still shows what the last move left."""
        last = self.screens[-1]
        return (control_values(self.explorer), self.explorer.sentence) == (last.values, last.sentence)

    def begin(self) -> None:
        """Set the explorer as it should be when the question is asked."""
        with self.explorer.unseen():
            self.explorer._make_room(True)
            self.explorer.focus(self.shown, self.experiment.panels)
            self._replay([])
        self.screens, self.made, self._to_repeat = [Screen(self.explorer)], 0, []

    def repeat(self, kept: Sequence[Mapping[str, Any]]) -> None:
        """Make every move again, with the reader's `kept` settings. Long work goes on in the background."""
        self.begin()
        count = len(self.experiment.moves)
        self._to_repeat = [*kept, *[{}] * count][:count]
        self._repeat_next()

    def advance(self) -> None:
        """Make the next move, from where the last one left the controls."""
        keep, moves = self.experiment.keep, self.experiment.moves
        now, then = control_values(self.explorer), self.screens[-1].values
        with self.explorer.unseen():
            if any(now[name] != then[name] for name in now if name not in keep):
                self._replay(moves[: self.made])
                self._apply({name: now[name] for name in keep})
            self._apply(moves[self.made])
        self.made, self._asked = self.made + 1, control_values(self.explorer)
        self.settle()

    def settle(self) -> None:
        """Record the last move's screen once its work ends, or take the move back if it was cut short."""
        if not self.waiting or self.explorer.running:
            return
        if control_values(self.explorer) == self._asked:
            self.screens.append(Screen(self.explorer))
            self._repeat_next()
        else:
            self.made, self._to_repeat = self.made - 1, []

    def perform(self) -> Outcome:
        """Do the whole experiment at once."""
        self.begin()
        return self.complete()

    def complete(self) -> Outcome:
        """Make every move of an experiment that has begun, and wait for the work."""
        for _ in self.experiment.moves:
            self.advance()
            self.explorer.finish()
            self.settle()
        return self.experiment.outcome(self.screens)

    def instruction(self, index: int) -> str:
        """Say what a move does, in the words of the controls."""
        if self.experiment.button:
            return self.experiment.button[index]
        settings, presses = [], []
        for name, value in self.experiment.moves[index].items():
            control = self.explorer.controls[name]
            if isinstance(control, Action | Seed):
                presses.append(control.description or "Draw again")
            else:
                settings.append(f"“{control.description}” to {_in_words(control, value)}")
        return ". ".join([f"Set {words.listed(settings)}", *presses] if settings else presses)

    def _repeat_next(self) -> None:
        if not self._to_repeat:
            return
        for name, value in self._to_repeat.pop(0).items():
            if name in self.experiment.keep and _is_another_setting(self.explorer.controls[name], value):
                with suppress(InputError):
                    self.explorer.set(**{name: value})
        self.advance()

    def _replay(self, moves: list[Move]) -> None:
        self.explorer.reset()
        for move in (self.experiment.start, *moves):
            self._apply(move)
            self.explorer.finish()

    def _apply(self, move: Move) -> None:
        if values := {name: value for name, value in move.items() if not self._is_button(name)}:
            self.explorer.set(**values)
        for name in filter(self._is_button, move):
            self.explorer.controls[name].click()

    def _is_button(self, name: str) -> bool:
        return not hasattr(self.explorer.controls[name], "assign")

    def _require(self, names: Iterable[str], known: Iterable[str], kind: str) -> None:
        for name in names:
            if name not in known:
                choices = ", ".join(map(repr, known))
                raise self.experiment.fault(f"names the unknown {kind} {name!r}. Choose from {choices}")


def _is_another_setting(control: Any, value: object) -> bool:
    """Say whether a stored value is new, and within a slider's range. Beyond it, the work has no bound."""
    if hasattr(control, "max") and not (
        isinstance(value, int | float) and control.min <= value <= control.max
    ):
        return False
    return bool(value != control.value)


def _in_words(control: Any, value: Any) -> str:
    if isinstance(control, Choice):
        return next((label for label, each in control.options if each == value), str(value))
    if isinstance(value, bool):
        return "on" if value else "off"
    return f"{value:,.4g}".replace("-", "−") if isinstance(value, float) else str(value).replace("-", "−")
