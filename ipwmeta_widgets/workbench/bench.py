"""From a reader's own file to a comparison and a report, in four steps."""

import math
from collections.abc import Callable
from importlib.resources import files
from typing import Any
from weakref import WeakSet

import ipywidgets as widgets

from ipwmeta import SELECTION_FUNCTIONS, InputError, Studies, _checks
from ipwmeta.io.draft import TEMPLATE, Draft
from ipwmeta.report import Analysis, analyze
from ipwmeta.report.limitations import describe_egger
from ipwmeta.report.opening import opening
from ipwmeta.report.text_tables import TextTable, comparison_table
from ipwmeta.sensitivity.rising import USUAL_RATIO, check_ratio
from ipwmeta.studies import DIRECTIONS
from ipwmeta_widgets.core import markup, models
from ipwmeta_widgets.core.controls import Action, Choice, is_shown, show, styled
from ipwmeta_widgets.core.explorer import close_widget
from ipwmeta_widgets.core.markup import div
from ipwmeta_widgets.workbench import parts
from ipwmeta_widgets.workbench.columns import ColumnsStep
from ipwmeta_widgets.workbench.parts import Guard, Intake, Labels, Text
from ipwmeta_widgets.workbench.records import RecordsStep

_HINT = (
    "A row for each trial or arm, as CSV, Excel, Stata or a RevMan export: effects with standard errors or "
    "limits, counts, rates, means or correlations. A row with a size and no result is an unpublished trial."
)
_KEPT = (
    "Saving this notebook can save your data with it, even if you clear its outputs: not an uploaded file "
    "itself, but pasted text, the rows and results shown here, and the downloads. Before you share it, press "
    "“Remove my data”, which empties every workbench in the notebook, and save again."
)
_RATIO_HINT = (
    "The verdict allows for the most favourable result being up to “Selection ratio” times as likely to be "
    "published as the least."
)
_RATIOS = (1.5, 2.0, 3.0, USUAL_RATIO, 6.0, 10.0, 20.0, math.inf)
# Running a cell again leaves its old workbench out of sight, but still in the state that a notebook saves.
_OPEN: "WeakSet[AnalysisWorkbench]" = WeakSet()


class AnalysisWorkbench(widgets.VBox):
    """Analyse your own review: upload or paste, confirm the columns, tick registry records, get a report.

    The data go nowhere but to the Python that runs the widget, which on the static site is in the browser.
    A notebook that is saved with its widgets' state keeps what the workbench shows, until `clear` is called.

    Parameters
    ----------
    source : Studies, or what `~ipwmeta.read_studies` takes, optional
        Trials to start with.
    direction : {"positive", "negative"}, optional
        The results that journals favour in `source`. Otherwise the reader must choose.
    registry : Registry, or what `~ipwmeta.read_registry` takes, optional
        Registry records to start with.
    n_resamples : int
        The number of bootstrap resamples.
    rng : int or numpy.random.Generator, optional
        The bootstrap's seed, which the report states.
    ratio : float
        The selection ratio to start with, as in `~ipwmeta.io.analyze`.

    Attributes
    ----------
    controls : dict
        The controls by name: "upload", "text", "read", "example", "direction", "form", "measure",
        "outcome", "timepoint", "subgroup", "treatment", "control", "repeats", "sheet",
        "decimal", "ci_level", "encoding", "registry_upload", "registry_text", "registry_read", "page",
        "min_months", "as_of", "single_arm", "selection", "interval", "ratio", "compare" and "forget";
        and "columns", a dict with the list for each role.
    studies : Studies or None
        The trials with the ticked records, once they can be read and the direction is chosen.
    result : Analysis or None
        The analysis on show. Any change withdraws it, with its downloads.
    error : str
        What stands in the way; empty if nothing does.

    Examples
    --------
    >>> from ipwmeta_widgets import AnalysisWorkbench
    >>> bench = AnalysisWorkbench()
    >>> bench.controls["example"].click()
    >>> bench.controls["direction"].value = "negative"
    >>> bench.studies.n_published, bench.studies.n_unpublished
    (6, 2)
    """

    def __init__(
        self,
        source: Any = None,
        *,
        direction: str | None = None,
        registry: Any = None,
        n_resamples: int = 1000,
        rng: _checks.Seed = 1,
        ratio: float = USUAL_RATIO,
    ) -> None:
        self._n_resamples, self._seed = _checks.count(n_resamples, "n_resamples", 2), _checks.whole_seed(rng)
        ratio = check_ratio(ratio)
        if direction is not None:
            _checks.choice(direction, DIRECTIONS, "direction")
        self.studies: Studies | None = None
        self.result: Analysis | None = None
        self.error = self._refusal = ""
        self._guard = guard = Guard(self._apply)
        example = Action("Try an example", lambda: guard(self._load_example))
        template = Text(parts.download("Download a template", "trials.csv", "text/csv", TEMPLATE))
        hint = "study,effect,se,n"
        self._intake = Intake(
            guard,
            lambda files: self._load(files[0]),
            noun="a table",
            hint=hint,
            multiple=False,
            extras=[example, template],
        )
        self._labels = Labels()
        self._columns, self._records = ColumnsStep(guard, self._labels), RecordsStep(guard)
        self._labels.options |= self._records.rules.controls
        self._selection = Choice("Selection function", SELECTION_FUNCTIONS.keys())
        self._interval = models.IntervalChoice("Main interval")
        self._offer_intervals(self._selection.value)
        guard.watch(self._selection, self._offer_intervals)
        offered = {
            value: "No limit" if math.isinf(value) else f"{value:g}" for value in sorted({*_RATIOS, ratio})
        }
        self._ratio = Choice("Selection ratio", offered)
        self._ratio.value = ratio
        for control in (self._interval, self._ratio):
            guard.watch(control, lambda _: None)
        self._compare = Action("Compare the methods", self.compare, main=True)
        self._refused, self._findings, self._downloads, self._table = Text(), Text(), Text(), Text()
        last = [
            Text(parts.heading(4, "Compare the methods", _RATIO_HINT)),
            parts.row("ipw-controls", self._selection, self._interval, self._ratio),
            parts.row("ipw-actions", self._compare),
        ]
        self._results = styled(
            widgets.VBox([*last, self._findings, self._downloads, self._table]), "ipw-step"
        )
        forget = Action("Remove my data", _clear_all)
        kept = styled(parts.row("ipw-actions", Text(parts.lines("ipw-hint", [_KEPT])), forget), "ipw-kept")
        title = Text(parts.heading(1, "Give your trials", _HINT))
        first = [title, *self._intake.widgets, self._refused, kept]
        css = (files(__package__) / "workbench.css").read_text(encoding="utf-8")
        self._styles = f"{markup.stylesheet()}<style>{css}</style>"
        steps = [styled(widgets.VBox(first), "ipw-step"), self._columns, self._records, self._results]
        super().__init__([styled(widgets.HTML(self._styles), "ipw-assets"), *steps])
        styled(self, "ipw-workbench", *markup.CARD)
        self.controls: dict[str, Any] = {
            **self._intake.controls,
            **{f"registry_{name}": control for name, control in self._records.intake.controls.items()},
            **self._columns.options,
            "example": example,
            "direction": self._columns.direction,
            "columns": self._columns.roles,
            **self._records.rules.controls,
            "page": self._records.page,
            "selection": self._selection,
            "interval": self._interval,
            "ratio": self._ratio,
            "compare": self._compare,
            "forget": forget,
        }
        _OPEN.add(self)
        self._apply(lambda: self._start(source, direction, registry))

    @property
    def ticks(self) -> dict[str, widgets.Checkbox]:
        """The tick box of each registry record on the present page, by its number."""
        return {row.tick.description: row.tick for row in self._records.shown}

    def compare(self) -> Analysis | None:
        """Do what the button does: run every method, show the summary and the table, and offer the report."""
        if self.studies is None:
            return None
        self._withdraw(parts.message("ipw-sound", ["Comparing the methods…"]))
        try:
            with self._labels.in_use():
                result = self._analyse(self.studies)
        except Exception as error:
            self._fail(error)
            return None
        self.result, self.error = result, ""
        return result

    def clear(self) -> None:
        """Remove the trials, the registry's records, any pasted text and the results."""

        def empty() -> None:
            self._intake.offer("")
            self._records.intake.offer("")
            self._records.load(None)
            self._unload()

        self._apply(empty)

    def close(self) -> None:
        """Close the workbench and every widget in it."""
        _OPEN.discard(self)
        for child in (*self.children, *(self._records.rows if hasattr(self, "_records") else ())):
            close_widget(child)
        super().close()

    def _analyse(self, studies: Studies) -> Analysis:
        result = analyze(
            studies,
            selection=self._selection.value,
            interval=self._interval.value,
            n_resamples=self._n_resamples,
            rng=self._seed,
            ratio=self._ratio.value,
        )
        self._findings.say(_summary(result))
        self._table.say(
            parts.table(comparison_table(result.shown), "ipw-comparison")
            + parts.lines("ipw-hint", [describe_egger(result)])
        )
        self._downloads.say(parts.message("ipw-sound", ["Drawing the report…"]))
        self._downloads.say(_downloads(result))
        return result

    def _offer_intervals(self, selection: str) -> None:
        self._interval.offer(models.intervals_for(selection))

    def _start(self, source: Any, direction: str | None, registry: Any) -> None:
        if isinstance(source, Studies):
            direction = direction or source.direction
            self._columns.draft = Draft(source)
        elif source is not None:
            self._load(source)
        self._records.load(registry)
        self._columns.direction.value = direction or ""

    def _unload(self) -> None:
        # The direction belongs to the old table, and is never guessed for a new one.
        self._columns.direction.value, self._columns.draft, self._refusal = "", None, ""

    def _load(self, source: Any) -> None:
        self._unload()
        try:
            self._columns.draft = Draft(source)
        except InputError as error:
            self._refusal = str(error)

    def _load_example(self) -> None:
        self._intake.offer(TEMPLATE)
        self._load(parts.named(TEMPLATE.encode(), "invented example.csv"))

    def _apply(self, change: Callable[[], object]) -> None:
        """Make a change, then read everything again."""
        self.studies = None
        self._withdraw("")
        with self._guard.quietly(), self._labels.in_use():
            change()
            try:
                studies = self._records.join(self._columns.read())
            except Exception as error:
                self._fail(error)
                return
        self.error = self._refusal or self._columns.problem or self._records.problem
        self._refused.say(parts.message("ipw-failed", [self._refusal]) if self._refusal else "")
        show(self._results, studies is not None)
        if self._columns.direction.value:
            self.studies = studies
        elif studies is not None:
            self.error = "Say which results journals favour, in step 2. That is never guessed."
            self._findings.say(parts.message("ipw-doubtful", [self.error]))
        self._compare.disabled = self.studies is None

    def _withdraw(self, message: str) -> None:
        self.result = None
        self._findings.say(message)
        self._downloads.say("")
        self._table.say("")

    def _fail(self, error: Exception) -> None:
        """Show an error, and let it through unless it is the input's fault."""
        expected = isinstance(error, InputError)
        self.error = str(error) if expected else f"Something went wrong: {error!r}"
        self._withdraw(parts.message("ipw-failed", self.error.splitlines()))
        show(self._results, True)
        if not expected:
            raise error

    def _repr_mimebundle_(self, **options: object) -> dict[str, Any]:
        classes, steps = " ".join(("ipw-preview", "ipw-workbench", *markup.CARD)), self.children[1:]
        bundle = super()._repr_mimebundle_(**options)
        return markup.with_preview(bundle, lambda: div(classes, self._styles, *map(_preview, steps)))

    def __repr__(self) -> str:
        return f"AnalysisWorkbench: {self.error or self.studies or 'no trials yet'}"


def _clear_all() -> None:
    for bench in list(_OPEN):
        bench.clear()


def _summary(result: Analysis) -> str:
    first = opening(result)
    header, rows = ["Method", "Estimate", "Interval", "Note"], [list(line) for line in first.lines]
    sound = result.verdict.name in ("stands", "inconclusive")
    return (
        parts.table(TextTable(header, rows, []), "ipw-summary")
        + parts.message("ipw-sound" if sound else "ipw-doubtful", [first.verdict, *first.reasons])
        + parts.lines("ipw-caution", first.cautions)
        + parts.lines("ipw-hint", [first.trials])
        + parts.lines("ipw-caution", result.cautions)
    )


def _downloads(result: Analysis) -> str:
    links = [
        parts.download("Download the report", "report.html", "text/html", result.to_html(), main=True),
        parts.download("Table (CSV)", "comparison.csv", "text/csv", result.to_csv()),
        parts.download("Everything (JSON)", "analysis.json", "application/json", result.to_json()),
    ]
    if registry := result.registry:
        links.append(
            parts.download("Registry decisions (CSV)", "decisions.csv", "text/csv", registry.to_csv())
        )
    return div("ipw-actions", *links)


def _preview(widget: Any) -> str:
    """Return a picture of a widget in plain HTML, for pages that have no kernel yet."""
    if not is_shown(widget):
        return ""
    if hasattr(widget, "preview"):
        return str(widget.preview())
    if isinstance(widget, widgets.FileUpload):
        return f'<button class="ipw-button" disabled>{widget.description}</button>'
    content = [widget.value] if isinstance(widget, Text) else map(_preview, getattr(widget, "children", ()))
    return div(" ".join(widget._dom_classes), *content)
