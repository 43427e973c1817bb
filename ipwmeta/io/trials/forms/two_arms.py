"""Forms that give the same numbers for each of two arms: rates, counts and means."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from ipwmeta import effects
from ipwmeta._checks import Array
from ipwmeta.io.errors import ColumnsError
from ipwmeta.io.trials.forms.form import PETO, RawForm
from ipwmeta.io.trials.layout import ARMS, Layout, both
from ipwmeta.io.trials.messages import Question, ResultNote
from ipwmeta.io.trials.values import Mask, Values


class TwoArms(RawForm):
    """A form whose arguments are the treated arm's numbers, and then the control arm's."""

    @abstractmethod
    def read_arm(self, arm: str) -> list[Array]:
        """Do what `read` does, for one arm."""

    def read(self) -> list[Array]:
        return [column for arm in ARMS for column in self.read_arm(arm)]

    def combine(self, *columns: Array) -> Sequence[float]:
        """Return the numbers of several arms taken as one."""
        return [column.sum() for column in columns]


class Events(TwoArms):
    """A form with each arm's events, and then their denominator."""

    @property
    def no_events(self) -> Mask:
        """The rows with no event in either arm."""
        return self.arguments[0] + self.arguments[2] == 0

    @property
    def corrected(self) -> Mask:
        return self.usable & (np.array(self.arguments[::2]) == 0).any(axis=0)


class Rates(Events):
    """Events in person-time."""

    name, in_words, label = "rates", "events in person-time", "Events in person-time"
    of_an_arm: ClassVar = {"events": "events in {}", "time": "person-time in {}"}
    needs = both("events", "time")
    formulas: ClassVar = {"log IRR": effects.log_rate_ratio}

    @classmethod
    def results(cls) -> tuple[str, ...]:
        return both("events")

    def read_arm(self, arm: str) -> list[Array]:
        events, time = self.values[f"{arm}events"], self.values[f"{arm}time"]
        self.forbid(events < 0, f"{arm}events", "is impossible; give a count of 0 or more")
        self.forbid(time <= 0, f"{arm}time", "cannot be person-time; give a number above 0")
        return [events, time]

    def note_rules(self, formula: str, rows: Mask, *, by_default: bool) -> None:
        super().note_rules(formula, rows, by_default=by_default)
        self.values.note(ResultNote.EVENTS_CORRECTED, rows & self.corrected)
        self.values.note(ResultNote.NO_EVENTS, rows & self.no_events)


class Counts(Events):
    """A two-by-two table."""

    name, in_words, label = "counts", "counts of events in two arms", "Events in two arms"
    of_an_arm: ClassVar = {
        "events": "events in {}",
        "non_events": "participants without the event in {}",
        "percent": "the percentage with the event in {}",
    }
    needs = both("events", "total")
    stand_ins: ClassVar = {"events": ("percent", "non_events"), "total": ("non_events",)}
    formulas: ClassVar = {
        "log OR": effects.log_odds_ratio,
        "log RR": effects.log_risk_ratio,
        "RD": effects.risk_difference,
        PETO: effects.peto_log_odds_ratio,
    }

    @classmethod
    def is_complete(cls, layout: Layout) -> bool:
        # Any two of an arm's three numbers give the third.
        numbers = (("events", "percent"), ("non_events",), ("total",))
        return all(sum(layout.has_any(*(arm + q for q in ways)) for ways in numbers) >= 2 for arm in ARMS)

    def read_arm(self, arm: str) -> list[Array]:
        values, total, forbid = self.values, self.values.arm_size(arm), self.forbid
        events, others, percent = (values[arm + role] for role in self.of_an_arm)
        forbid(total < 1, f"{arm}total", "is too few; an arm needs at least 1 participant")
        empty = (total < 1) & (not values.layout.has(f"{arm}total"))
        for role, count in ((f"{arm}events", events), (f"{arm}non_events", others)):
            impossible = (count < 0) | (count > total) | empty
            forbid(impossible, role, "is impossible; give a count from 0 to the size of the arm")
        forbid(abs(events + others - total) > 0.05, f"{arm}total", "is not the sum of the arm's two cells")
        role, scale = f"{arm}percent", _percent_scale(values)
        forbid((percent < 0) | (percent > 100), role, "is impossible; give a percentage from 0 to 100")
        events = np.where(np.isnan(events), total - others, events)
        # Twice the rounding allows for percentages that were cut short.
        implied, slack = percent * total / scale, 2 * (values.rounding(role) * total / scale)
        differs = abs(implied - events) > slack + 1e-6
        forbid(differs, role, "is not the events' share of the arm; correct one of them")
        whole = implied.round()
        implied = np.where(abs(implied - whole) <= slack, np.minimum(whole, total), implied)
        return [np.where(np.isnan(events), implied, events), total]

    def compute(self, formula: str, arguments: list[Array] | None = None) -> tuple[Array, Array]:
        effect, se = super().compute(formula, arguments)
        if not (self.values.layout.is_revman and formula in ("RD", "log RR")):
            return effect, se
        # RevMan corrects only the variance of a risk difference, and of a ratio of two risks of 1.
        columns = np.array(arguments or self.arguments)
        risks = np.where(self.usable, columns[::2] / columns[1::2].clip(min=1), np.nan)
        return risks[0] - risks[1] if formula == "RD" else np.where((risks == 1).all(axis=0), 0.0, effect), se

    @property
    def corrected(self) -> Mask:
        return super().corrected | (self.usable & self._full.any(axis=0))

    @property
    def _full(self) -> Mask:
        """For each arm and row, whether everyone had the event."""
        return np.equal(self.arguments[::2], self.arguments[1::2])

    def note_rules(self, formula: str, rows: Mask, *, by_default: bool) -> None:
        super().note_rules(formula, rows, by_default=by_default)
        all_events = self._full.all(axis=0)
        corrected = self.no_events | all_events if formula == PETO else self.corrected
        self.values.note(ResultNote.CELLS_CORRECTED, rows & corrected)
        self.values.note(ResultNote.NO_EVENTS, rows & self.no_events)
        self.values.note(ResultNote.ALL_EVENTS, rows & all_events)


class Means(TwoArms):
    """Each arm's mean, standard deviation and size."""

    name, in_words, label = "means", "means in two arms", "Means in two arms"
    of_an_arm: ClassVar = {
        "mean": "the mean of {}",
        "sd": "the standard deviation of {}",
        "mean_se": "the standard error of {}'s mean",
    }
    needs = both("mean", "sd", "total")
    stand_ins: ClassVar = {"sd": ("mean_se",)}
    formulas: ClassVar = {"MD": effects.mean_difference, "SMD": effects.hedges_g}

    @classmethod
    def is_complete(cls, layout: Layout) -> bool:
        spread = all(layout.has_any(f"{arm}sd", f"{arm}mean_se") for arm in ARMS)
        return spread and layout.has(*both("mean", "total"))

    def read_arm(self, arm: str) -> list[Array]:
        values = self.values
        sd, se, total = (values[arm + role] for role in ("sd", "mean_se", "total"))
        self.forbid(sd <= 1e-15, f"{arm}sd", "cannot be a standard deviation; give a number above 0")
        self.forbid(se <= 1e-15, f"{arm}mean_se", "cannot be a standard error; give a number above 0")
        self.forbid(total < 2, f"{arm}total", "is too few; an arm needs at least 2 participants")
        root = np.sqrt(total.clip(min=1))
        slack = values.rounding(f"{arm}sd") + values.rounding(f"{arm}mean_se") * root + 0.1 * sd
        differs = abs(se * root - sd) > slack
        self.forbid(differs, f"{arm}mean_se", "is not the standard deviation over √n; correct one of them")
        return [values[f"{arm}mean"], np.where(np.isnan(sd), se * root, sd), total]

    def combine(self, *columns: Array) -> Sequence[float]:
        return effects.combine_means(*columns)

    def slack(self, formula: str) -> Array:
        moved = [self.arguments[0] + sum(map(self.values.rounding, both("mean"))), *self.arguments[1:]]
        return abs(self.compute(formula, moved)[0] - self.compute(formula)[0])


def _percent_scale(values: Values) -> float:
    """Return 1 if the percentages are really shares of 1, as a spreadsheet stores them, and otherwise 100."""
    shares = np.array([values[role] for role in both("percent")])
    if not np.isfinite(shares).any() or np.nanmax(shares) > 1:
        return 100.0
    if "prop" in values.header("percent").casefold():
        return 1.0
    totals, events = (np.array([values[role] for role in both(name)]) for name in ("total", "events"))
    slack = 2 * np.array([values.rounding(role) for role in both("percent")]) * totals + 1e-6

    def fits(scale: float) -> bool:
        implied = shares * totals / scale
        return not (abs(implied - np.where(np.isnan(events), implied.round(), events)) > slack / scale).any()

    if fits(100.0) and (not fits(1.0) or "percent" in values.layout.settled):
        return 100.0
    if fits(1.0) and not fits(100.0):
        return 1.0
    question = Question.PERCENT_OR_SHARE(column=values.header("percent"))
    raise ColumnsError(question, values.headers(*both("percent")))
