"""The step in which the reader ticks the registry records that count as unpublished."""

from functools import partial
from html import escape
from typing import Any

import ipywidgets as widgets

from ipwmeta import InputError, Studies
from ipwmeta.io import Registry, RegistryRecord
from ipwmeta.io.registry import load_registry
from ipwmeta.io.registry.screening.timing import MIN_MONTHS
from ipwmeta_widgets.core.controls import Action, Choice, Tick, show, styled
from ipwmeta_widgets.core.markup import div
from ipwmeta_widgets.workbench import parts
from ipwmeta_widgets.workbench.parts import Guard, Intake, Text

_PAGE = 10
_HINT = (
    "Optional. Give a search from ClinicalTrials.gov (CSV or JSON) or the WHO's ICTRP (CSV or XML). Ticked "
    "records count as unpublished: untick any that do not meet your review's criteria."
)


class RecordRow(widgets.Box):
    """One record: its tick box, its description, and a box for a size that the export lacks."""

    def __init__(self) -> None:
        self.position = -1
        self.tick, self._about = Tick(""), Text()
        self.size = styled(widgets.BoundedIntText(description="Size, n", min=0, max=10**9), "ipw-control")
        super().__init__([self.tick, self._about, self.size])
        styled(self, "ipw-record")

    def fill(self, position: int, record: RegistryRecord, *, needs_size: bool) -> None:
        """Show a record."""
        self.position = position
        self.tick.description, self.tick.value, self.tick.disabled = record.id, record.included, not record.n
        self.size.value = record.n or 0
        show(self.size, needs_size)
        facts = [record.title, record.status, "" if record.n is None else f"n\u00a0=\u00a0{record.n:,}"]
        self._about.say(
            div("ipw-facts", escape(" · ".join(filter(None, facts))))
            + parts.lines("ipw-hint", [record.reason])
            + parts.lines("ipw-caution", [" ".join(record.flags)])
        )

    def clear(self) -> None:
        """Keep nothing of the last record, which a saved notebook would hold unseen."""
        self.tick.description, self.size.value = "", 0
        self._about.say("")


class RulesRow(widgets.Box):
    """The parts of the rules that the reader can set."""

    def __init__(self) -> None:
        self.controls: dict[str, Any] = {
            "min_months": widgets.BoundedIntText(MIN_MONTHS, description="Minimum months", max=10**6),
            "as_of": widgets.Text(
                description="Measured to", placeholder="YYYY-MM-DD", continuous_update=False
            ),
            "single_arm": styled(Tick("Allow single-arm trials"), "ipw-wide"),
        }
        for name in ("min_months", "as_of"):
            styled(self.controls[name], "ipw-control")
        super().__init__(list(self.controls.values()))
        styled(self, "ipw-controls", "ipw-rules")

    def fill(self, registry: Registry) -> None:
        """Show the settings that a registry came with."""
        for name, value in vars(registry.rules).items():
            self.controls[name].value = str(value or "") if name == "as_of" else value

    def applied_to(self, registry: Registry) -> Registry:
        """Return the registry under the reader's settings."""
        settings = {name: control.value for name, control in self.controls.items()}
        settings["as_of"] = settings["as_of"].strip() or None
        return registry.with_rules(**settings)


class RecordsStep(widgets.VBox):
    """The registry's records, a page at a time, so that a large search stays quick."""

    def __init__(self, guard: Guard) -> None:
        self._guard = guard
        self.registry: Registry | None = None
        self.problem = ""
        self._unreadable = ""
        self._order: list[int] = []
        self._sizeless: set[int] = set()
        self._matched_with: object = None
        self.remove = Action("Remove the export", lambda: guard(lambda: self.load(None)))
        hint = "NCT Number,Study Status,Enrollment,Study Type"
        self.intake = Intake(
            guard, self.load, noun="an export", hint=hint, multiple=True, extras=[self.remove]
        )
        self.rules = RulesRow()
        for control in self.rules.controls.values():
            guard.watch(control, lambda _: None)
        self.page = Choice("Records", {0: ""})
        self.rows: list[RecordRow] = []
        self._message, self._list = Text(), styled(widgets.VBox(), "ipw-records")
        self._pager = parts.row("ipw-controls", self.page)
        self.page.observe(self._turn, "value")
        title = Text(parts.heading(3, "Tick the unpublished trials in a registry", _HINT))
        super().__init__([title, *self.intake.widgets, self.rules, self._message, self._pager, self._list])
        styled(self, "ipw-step")

    @property
    def shown(self) -> tuple[RecordRow, ...]:
        """The rows of the present page."""
        return tuple(self._list.children)

    def load(self, source: Any) -> None:
        """Take new exports, or none."""
        self.registry, self._unreadable, self._matched_with = None, "", None
        try:
            if isinstance(source, Registry):
                self.rules.fill(source)
            if source is not None:
                self.registry = source if isinstance(source, Registry) else load_registry(source)
                self._sizeless = {i for i, record in enumerate(self.registry.records) if not record.n}
        except InputError as error:
            self._unreadable = str(error)

    def join(self, studies: Studies | None) -> Studies | None:
        """Show the decisions for `studies`, and return these with the ticked records added."""
        show(self, studies is not None)
        self.problem, joined, said = self._unreadable, studies, ""
        if self.registry is not None:
            try:
                self.registry = self.rules.applied_to(self.registry)
            except InputError as error:
                self.problem = str(error)
        if studies is not None and self.registry is not None and not self.problem:
            self.registry = registry = self.registry.match(studies)
            if self._matched_with != (basis := (studies.source.trials, registry.rules)):
                # Candidates come first, and a record keeps its place when it is ticked.
                self._matched_with, records, count = basis, registry.records, len(registry.records)
                self._order = sorted(range(count), key=lambda i: records[i].included == records[i].overruled)
                pages = [f"{i + 1} to {min(i + _PAGE, count)} of {count}" for i in range(0, count, _PAGE)]
                self.page.offer(dict(enumerate(pages)))
                self.page.value = 0
            said = parts.message("ipw-sound", [registry.summary])
            said += parts.lines("ipw-caution", registry.cautions) + parts.lines("ipw-hint", registry.notes)
            try:
                joined = registry.add_to(studies)
            except InputError as error:
                self.problem = str(error)
        self._message.say(parts.message("ipw-failed", self.problem.splitlines()) if self.problem else said)
        show(self.remove, self.registry is not None or bool(self.problem))
        show(self.rules, self.registry is not None)
        self._fill()
        return None if self.problem else joined

    def _turn(self, _: object) -> None:
        with self._guard.quietly():
            self._fill()

    def _fill(self) -> None:
        records = self.registry.records if self.registry and self._matched_with is not None else ()
        positions = self._order[self.page.value * _PAGE :][:_PAGE] if records else []
        while len(self.rows) < len(positions):
            self.rows.append(row := RecordRow())
            self._guard.watch(row.tick, partial(self._ticked, row))
            self._guard.watch(row.size, partial(self._sized, row))
        for row, position in zip(self.rows, positions, strict=False):
            row.fill(position, records[position], needs_size=position in self._sizeless)
        for row in self.rows[len(positions) :]:
            row.clear()
        self._list.children = self.rows[: len(positions)]
        show(self._list, bool(positions))
        show(self._pager, len(records) > _PAGE)

    def _ticked(self, row: RecordRow, included: bool) -> None:
        assert self.registry is not None
        overrule, chosen = self.registry.overrule, [row.position]
        self.registry = overrule(include=chosen) if included else overrule(exclude=chosen)

    def _sized(self, row: RecordRow, size: int) -> None:
        assert self.registry is not None
        if size:
            self.registry = self.registry.overrule(sizes={row.position: size})
