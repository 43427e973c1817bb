"""The step in which the reader confirms how the table is read."""

import textwrap
from functools import partial
from typing import Any

import ipywidgets as widgets

from ipwmeta import Studies
from ipwmeta.io import ROLES
from ipwmeta.io.draft import Draft
from ipwmeta.io.trials.columns.choices import can_share
from ipwmeta.io.trials.forms import FORMS
from ipwmeta.io.trials.rows.pairing import ALL
from ipwmeta.measures import MEASURES
from ipwmeta.notes import plural
from ipwmeta.report.text_tables import TextTable, trial_table
from ipwmeta_widgets.core.controls import Choice, Tick, show, styled
from ipwmeta_widgets.workbench import parts
from ipwmeta_widgets.workbench.parts import Guard, Labels, Text

_TRIALS_SHOWN, _ROWS_SHOWN, _CELL_LENGTH = 100, 4, 24
_ROLE_LABELS = {
    "study": "Trial name",
    "effect": "Effect (ratios as logs)",
    "ratio": "Ratio (not logged)",
    "se": "Standard error",
    "lower": "Lower limit",
    "upper": "Upper limit",
    "interval": "Both limits",
    "n": "Participants",
    "registry_id": "Registry number",
}
_ROLE_LABELS |= {"p": "p-value", "o_minus_e": "O − E", "o_minus_e_variance": "Variance of O − E"}
_ROLE_LABELS |= {
    "outcome": "Column of outcomes",
    "timepoint": "Column of times",
    "subgroup": "Column of subgroups",
}
_ARM_LABELS = {"events": "events", "non_events": "non-events", "percent": "%", "time": "person-time"}
_ARM_LABELS |= {"mean": "mean", "sd": "SD", "mean_se": "SE of mean", "total": "size", "arm": "name"}

_AUTOMATIC: dict[Any, str] = {"": "Automatic"}
_RATIOS = [measure for measure in MEASURES.values() if measure.is_ratio]
_MEASURES = {
    **{measure.symbol: measure.title.capitalize() for measure in _RATIOS},
    "Peto OR": "Peto odds ratio",
    **{measure.name: f"Log {measure.title}" for measure in _RATIOS},
    **{name: MEASURES[name].title.capitalize() for name in ("RD", "MD", "SMD")},
    "Fisher z": "Fisher's z",
    "effect": "Other, as it stands",
}
_ALL = {ALL: "All but the control"}
_OPTIONS: dict[str, tuple[str, dict[Any, str]]] = {
    "form": ("Form of result", {name: form.label for name, form in FORMS.items()}),
    "sheet": ("Sheet", {}),
    "outcome": ("Outcome", {}),
    "timepoint": ("Time point", {}),
    "subgroup": ("Subgroup", {}),
    "treatment": ("Treatment", {}),
    "control": ("Control", {}),
    "measure": ("Effect measure", _MEASURES),
    "repeats": ("Rows of one trial", {"merge": "Merge them", "keep": "Count each as a trial"}),
    "decimal": ("Decimal mark", {".": "Point: 0.5", ",": "Comma: 0,5"}),
    "ci_level": ("Level of the limits", {0.9: "90%", 0.95: "95%", 0.99: "99%"}),
    "encoding": (
        "Encoding",
        {
            "cp1250": "Central European",
            "cp1251": "Cyrillic",
            "gb18030": "Chinese",
            "cp932": "Japanese",
            "cp949": "Korean",
            "mac-roman": "Old Macintosh",
        },
    ),
}
_DIRECTIONS = {
    "": "Choose…",
    "negative": "Ratios below 1, or values below 0",
    "positive": "Ratios above 1, or values above 0",
}


class ColumnsStep(widgets.VBox):
    """A list for each option and each role, and the trials as they come out."""

    def __init__(self, guard: Guard, labels: Labels) -> None:
        self._labels = labels
        self.draft: Draft | None = None
        self.direction = styled(Choice("Journals favour", _DIRECTIONS), "ipw-wide")
        self.options = {
            name: Choice(label, _AUTOMATIC | choices) for name, (label, choices) in _OPTIONS.items()
        }
        self.roles = {role: Choice(_label(role), {"": "None"}) for role in ROLES}
        labels.options |= self.options
        labels.roles |= self.roles
        labels.values |= {
            value: words for _, fixed in _OPTIONS.values() for value, words in fixed.items()
        } | _ALL
        self.more = Tick("Show every option and role")
        self._rows, self._message, self._trials = Text(), Text(), Text()
        for name in ("form", "outcome"):
            styled(self.options[name], "ipw-wide")
        guard.watch(self.direction, lambda _: None)
        self.more.observe(lambda _: self._show_controls(), "value")
        for name, control in self.options.items():
            guard.watch(control, partial(self._set_option, name))
        for role, control in self.roles.items():
            guard.watch(control, partial(self._set_role, role))
        first, *others = self.options.values()
        super().__init__(
            [
                Text(parts.heading(2, "Confirm the form of result, the direction and the columns")),
                parts.row("ipw-controls", first, self.direction, *others),
                self._rows,
                parts.row("ipw-controls", *self.roles.values()),
                parts.row("ipw-actions", self.more),
                self._message,
                self._trials,
            ]
        )
        styled(self, "ipw-step")

    def read(self) -> Studies | None:
        """Read the table with the present choices, and bring the controls into line with the result."""
        show(self, self.draft is not None)
        if (draft := self.draft) is None:
            self._clear()
            return None
        # The direction changes nothing in the reading, so the trials can be shown before it is chosen.
        self._labels.named.clear()
        studies = draft.read(self.direction.value or "positive")
        labels = {role: _label(role, sorted_arms=draft.arms_were_sorted) for role in self.roles}
        if any(self.roles[role].description != label for role, label in labels.items()):
            for role, label in labels.items():
                self.roles[role].description = label
            return self.read()  # so that its messages name the new labels
        for name, control in self.options.items():
            if not _OPTIONS[name][1]:
                asked = getattr(draft.error, "option", "") == name
                choices = {choice: choice for choice in draft.questions.get(name, ())}
                choices |= _ALL if name == "treatment" and len(choices) > 1 else {}
                control.offer(({"": "Choose…"} if asked else _AUTOMATIC) | choices)
            control.value = draft.options.get(name) or ""
        for role, control in self.roles.items():
            control.offer({"": "None"} | {name: name for name in draft.header})
            control.value = draft.columns.get(role) or draft.roles.get(role, "")
        self._show_controls()
        self._rows.say(_first_rows(draft, self.roles))
        self._trials.say(
            parts.table(trial_table(studies, limit=_TRIALS_SHOWN), "ipw-short") if studies else ""
        )
        self._message.say(
            _account(studies) if studies else parts.message("ipw-failed", self.problem.splitlines())
        )
        return studies

    @property
    def problem(self) -> str:
        """What stops the table from being read, in terms of the controls."""
        return str(self.draft.error or "") if self.draft else ""

    def _clear(self) -> None:
        """Keep nothing of the last table, which a saved notebook would hold unseen."""
        for name, control in self.options.items():
            control.offer(_AUTOMATIC | _OPTIONS[name][1])
        for control in self.roles.values():
            control.offer({"": "None"})
        for text in (self._rows, self._message, self._trials):
            text.say("")

    def _show_controls(self) -> None:
        if (draft := self.draft) is None:
            return
        for name, control in self.options.items():
            optional = self.more.value and bool(_OPTIONS[name][1])
            needed = name in ("form", "measure", *draft.questions) or control in self._labels.named
            show(control, optional or needed or bool(control.value))
        for role, control in self.roles.items():
            wanted = self.more.value or control.value or role in (*draft.columns, "study")
            sizeless = role == "n" and "total" not in draft.roles
            show(control, bool(draft.header and (wanted or sizeless or control in self._labels.named)))

    def _set_option(self, name: str, value: object) -> None:
        assert self.draft is not None
        self.draft.options[name] = value or None
        if name in ("sheet", "encoding"):
            # Another sheet or encoding has other headers and outcomes.
            self.draft.columns.clear()
        # What can be chosen under one list depends on those before it.
        lists = [option for option, (_, fixed) in _OPTIONS.items() if not fixed]
        if name in ("sheet", "encoding", "outcome"):
            for later in lists[lists.index("sheet" if name == "encoding" else name) + 1 :]:
                self.draft.options.pop(later, None)
                self.draft.questions.pop(later, None)

    def _set_role(self, role: str, header: str) -> None:
        assert self.draft is not None
        rival = {"effect": "ratio", "ratio": "effect"}.get(role) if header else None
        others = self.draft.columns.items()
        kept = {r: name for r, name in others if (name != header or can_share(r, role)) and r != rival}
        self.draft.columns = kept | {role: header or None}


def _label(role: str, *, sorted_arms: bool = False) -> str:
    quantity = role.removeprefix("control_")
    if quantity not in _ARM_LABELS:
        return _ROLE_LABELS.get(role, role.capitalize())
    arms = ("Arm", "Other arm") if sorted_arms else ("Treated", "Control")
    return f"{arms[quantity != role]}: {_ARM_LABELS[quantity]}"


def _first_rows(draft: Draft, controls: dict[str, Choice]) -> str:
    """Show the top of the file, with what each column is read as."""
    if not (rows := draft.first_rows(_ROWS_SHOWN)):
        return ""
    uses = [
        " and ".join(controls[role].description for role, column in draft.roles.items() if column == name)
        for name in draft.header
    ]
    body = [[textwrap.shorten(cell, _CELL_LENGTH, placeholder="…") for cell in row] for row in rows]
    table = TextTable(draft.header, [[f"→ {use}" if use else "not read" for use in uses], *body], [])
    return parts.table(table, "ipw-first-rows")


def _account(studies: Studies) -> str:
    reading = studies.source
    columns = "; ".join(f"“{use.column}” is {use.meaning}" for use in reading.columns)
    counts = f"{studies.n_published} published and {plural(studies.n_unpublished, 'unpublished trial')}"
    cautions = [studies.notice, *reading.cautions]
    return (
        parts.message("ipw-sound", [f"Read {counts} from {reading.name or 'the table'}."])
        + parts.lines("ipw-caution", cautions)
        + parts.lines("ipw-hint", [f"{columns}.", *reading.notes])
    )
