"""Every method on one data set, as a forest plot and a table."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from html import escape
from typing import Any, ClassVar

import ipwmeta as im
from ipwmeta import _checks
from ipwmeta.comparison import comparison_rows
from ipwmeta.methods import METHODS, Estimator, method_name
from ipwmeta.plots import axes, forests, funnels, style
from ipwmeta.plots.axes import short_number
from ipwmeta.plots.forests import Row
from ipwmeta.selection import has_slope
from ipwmeta.weighting.interval_names import reader_name
from ipwmeta_widgets.core import markup, models, words
from ipwmeta_widgets.core.controls import Choice, Seed, Slider, Tick, TickRow, show
from ipwmeta_widgets.core.explorer import Explorer, Findings
from ipwmeta_widgets.core.panel import Panel
from ipwmeta_widgets.core.sources import Source, call, data_sets, load_source, snippet
from ipwmeta_widgets.core.table import Table

Data = im.Studies | im.Scenario

# The forest plot's least height, and the least for each row, in pixels.
_HEIGHT, _ROW_HEIGHT = 160, 16
# With more estimates than this, the sentence gives only their range.
_MOST_LISTED = 7
_ONLY_FOREST = ["selection", "solver", "interval", "p"]
_ONLY_FOREST += [method.key for name, method in METHODS.items() if name != "Trim-and-fill"]
_IN_A_SENTENCE = {
    "DL, all trials": "DL on all trials",
    "Trim-and-fill": "trim-and-fill",
    "Step model": "the step model",
    "Registry Copas": "registry Copas",
    "Bias bound": "the bias bound",
    "Model average": "the model average",
}


class MethodComparison(Explorer):
    """Set any of the methods of `compare` side by side.

    ``result`` is the table of `compare`.

    Parameters
    ----------
    studies : Studies, Scenario, or a dict of them, optional
        The trials. A dict offers its keys as data sets, and a value may be a function that loads one
        when it is first chosen. By default the clopidogrel and antidepressant trials, the latter as
        their labelled look-alike unless they are already on this computer.
    dataset : str, optional
        The data set to open with; by default the first.
    methods : list of str, optional
        The methods to tick, named as in `compare`; by default its usual ones. Each has a control named
        in lower case, such as "ipw" or "trim_and_fill"; that of "DL, all trials" is "all_trials".
    selection : str
        The selection function of IPW and Preston.
    solver : {"exact", "paper"}
        How IPW estimates two parameters.
    interval : {"bootstrap", "sandwich", "jackknife", "robust"}
        IPW's interval.
    p : float, optional
        Copas's probability of publication; by default N/S.
    seed : int
        The bootstrap's ``rng``.
    panels : list of str, optional
        Which of "forest" and "funnel" to show; by default both.
    """

    _moves: ClassVar = {name: ["forest"] for name in _ONLY_FOREST}
    _squat: ClassVar = 125  # it has a table too

    def __init__(
        self,
        studies: Data | Mapping[str, Data | Callable[[], Data]] | None = None,
        *,
        dataset: str | None = None,
        methods: Iterable[str] | None = None,
        selection: str = "1-logit",
        solver: str = "exact",
        interval: str = "bootstrap",
        p: float | None = None,
        seed: int = 1,
        panels: Sequence[str] | None = None,
    ) -> None:
        self._data = _data_sets(studies)
        self._source = lru_cache(maxsize=None)(self._load)
        self._unadjusted = lru_cache(maxsize=None)(lambda each: forests.fit_row(im.dersimonian_laird(each)))
        self._row = lru_cache(maxsize=64)(self._compare)
        usual = [name for name, method in METHODS.items() if method.usual]
        wanted = usual if methods is None else [methods] if isinstance(methods, str) else methods
        ticked = {_checks.choice(method_name(method), METHODS, "method") for method in wanted}
        dataset = _checks.choice(dataset or next(iter(self._data)), self._data, "data set")
        self._source(dataset)  # rejects what is not a data set
        controls: dict[str, Any] = {
            "dataset": Choice("Data set", list(self._data)),
            "selection": models.selection_choice(),
            "solver": models.solver_choice(),
            "interval": models.IntervalChoice("IPW's interval"),
            "p": Slider("Copas's share published", 0.1, 1, 0.01, limits=(0, 1)),
            "seed": Seed(),
            **{method.key: Tick(name) for name, method in METHODS.items()},
        }
        families = dict.fromkeys(method.family for method in METHODS.values())
        self._tick_rows = [
            TickRow(family, (controls[m.key] for m in METHODS.values() if m.family == family))
            for family in families
        ]
        cells = [[Panel("forest", "Estimates and 95% intervals")], [Panel("funnel", "The trials")]]
        settings = {
            "dataset": dataset,
            "selection": selection,
            "solver": solver,
            "interval": interval,
            "p": p,
        }
        ticks = {method.key: name in ticked for name, method in METHODS.items()}
        super().__init__(controls, cells, settings | ticks | {"seed": seed}, panels)

    def _groups(self) -> dict[str, list[Any]]:
        groups = super()._groups()
        buttons = [control for control in groups.pop("ipw-actions") if not isinstance(control, Tick)]
        return groups | {"ipw-tick-rows": self._tick_rows, "ipw-actions": buttons}

    def _load(self, dataset: str) -> Source:
        return load_source(self._data[dataset], "MethodComparison")

    def _compare(self, dataset: str, method: str, **options: Any) -> dict[str, Any]:
        (record,) = comparison_rows(self._source(dataset).studies, [method], **options)
        return record

    def _adjust(self, name: str) -> None:
        self.controls["interval"].offer(models.intervals_for(self._value("selection")))
        used = {option for method in METHODS.values() if self._value(method.key) for option in _uses(method)}
        visible = {"dataset": len(self._data) > 1, "selection": "selections" in used, "p": "p" in used}
        visible["solver"] = "solvers" in used and has_slope(self._value("selection"))
        visible["interval"] = "intervals" in used
        for control, applies in visible.items():
            show(self.controls[control], applies)
        if name == "dataset":
            studies = self._source(self._value("dataset")).studies
            show(self.controls["all_trials"], studies.has_hidden_results)
            self.controls["p"].assign(studies.n_published / studies.n_total, "p")

    def _draw(self) -> Findings:
        dataset = self._value("dataset")
        source = self._source(dataset)
        studies, scale = source.studies, source.studies.scale
        methods = [name for name, m in METHODS.items() if self._value(m.key) and m.applies_to(studies)]
        if not methods:
            raise im.InputError("Tick at least one method to compare.")
        options = {f"{name}s": self._value(name) for name in ("selection", "solver", "interval")}
        options["intervals"] = reader_name(options["intervals"])
        usual_p = self._value("p") == studies.n_published / studies.n_total
        options |= {"p": None if usual_p else self._value("p"), "rng": self._value("seed")}
        records = [
            self._row(dataset, m, **{name: options[name] for name in _uses(METHODS[m])}) for m in methods
        ]
        rows = [forests.comparison_row(scale, record)._replace(label=record["method"]) for record in records]
        self._draw_figure(studies, rows)

        header = ("Method", f"{axes.capitalised(scale.symbol)} (95% limits)", "Interval", "τ²", "Status")
        body = [_cells(scale, row, record) for row, record in zip(rows, records, strict=True)]
        used = {name: options[name] for method in methods for name in _uses(METHODS[method])}
        code = snippet(source.code, f"result = {call('im.compare', 'studies', methods=methods, **used)}")
        table = _folding_table(header, body, rows)
        return Findings(Table(records, studies), _sentence(scale, rows), code, table=table)

    def _draw_figure(self, studies: im.Studies, rows: list[Row]) -> None:
        panel, scale, labels = self._panels["forest"], studies.scale, [row.label for row in rows]
        height = panel.height = max(_HEIGHT, _ROW_HEIGHT * len(rows))
        # Only Copas's row moves with a slider. The others are background, and set the axis.
        steady = [forests.missing_row(row.label) if row.label == "Copas" else row for row in rows]
        unadjusted = [self._unadjusted(studies)]
        limits = axes.padded(forests.row_limits(steady, unadjusted), margin=0.05)
        for row in forests.within_reach(rows, unadjusted):
            if row.label == "Copas":
                limits = axes.stretched(limits, row.estimate)
        if pen := panel.background(studies, repr(steady), limits, notice=studies.notice):
            forests.frame(pen, scale, labels, limits)
            forests.draw_rows(pen, scale, steady)
            for y, row in enumerate(rows):
                if row.label == "DL, all trials":
                    line = style.ALL_TRIALS.replace(layer=2.0)
                    pen.vline(scale.display(row.estimate), line, "The answer from all trials")
                elif math.isnan(row.estimate) and row.label != "Copas":
                    pen.text(0.5, y, "not run", colour=style.MUTED, align="center", units="ad", backed=True)
        if "Copas" in labels:
            forests.draw_rows(panel.marks(), scale, [rows[labels.index("Copas")]], labels.index("Copas"))

        panel = self._panels["funnel"]
        panel.height = height
        filling = any(row.label == "Trim-and-fill" and math.isfinite(row.estimate) for row in rows)
        if pen := panel.background(studies, filling, height, notice=studies.notice):
            fit = im.trim_and_fill(studies) if filling else None
            extent = funnels.funnel_limits(studies, fit.filled_effect if fit else (), hidden=True)
            funnels.frame(pen, scale, *extent, contours=False)
            funnels.draw_trials(pen, studies)
            if studies.has_hidden_results:
                funnels.draw_hidden(pen, studies)
            if fit:
                funnels.draw_filled(pen, fit)


def _sentence(scale: Any, rows: list[Row]) -> str:
    ran = [row for row in rows if math.isfinite(row.estimate)]
    if not ran:
        return "No ticked method can run here."

    def by(row: Row) -> str:
        name = _IN_A_SENTENCE.get(row.label, row.label)
        return f"{words.effect(scale, row.estimate)} by {name}"

    if len(ran) <= _MOST_LISTED:
        return f"The {scale.title} is {words.listed([by(row) for row in ran])}."
    lowest, *_, highest = sorted(ran, key=lambda row: row.estimate)
    return f"Across {len(ran)} methods, the {scale.title} runs from {by(lowest)} to {by(highest)}."


def _folding_table(header: Sequence[str], body: list[list[str]], rows: list[Row]) -> str:
    """Return the table, which a page may fold for lack of room, and the cautions that must show even then."""
    methods: dict[str, list[str]] = {}
    for (name, *_, note), row in zip(body, rows, strict=True):
        if row.doubtful or math.isnan(row.estimate):
            methods.setdefault(note, []).append(name)
    notes = (
        markup.div("ipw-caution", escape(f"{words.listed(names)}: {note}")) for note, names in methods.items()
    )
    return (
        f'<details class="ipw-fold" open><summary>The table of {words.counted(len(body), "method")}</summary>'
        f"{markup.table(header, body)}</details>{markup.div('ipw-folded', *notes)}"
    )


def _uses(method: Estimator) -> list[str]:
    """Name the options of `compare` on which a method's row depends."""
    named = [name if name == "p" else f"{name}s" for name in method.options]
    return named if method.interval else [*named, "intervals", "rng"]


def _data_sets(given: object) -> dict[str, Any]:
    if given is None:
        return {
            "Clopidogrel": im.datasets.clopidogrel,
            "Antidepressants": lambda: im.datasets.antidepressants(look_alike="if-missing"),
        }
    return data_sets(given, "MethodComparison")


def _cells(scale: Any, row: Row, record: Mapping[Any, Any]) -> list[str]:
    name = f"{row.label} {record['selection']}" if "selection" in METHODS[row.label].options else row.label
    if row.label == "Preston" and has_slope(record["selection"]):
        return [row.label, "", "", "", "Not run. Preston's method needs a one-parameter selection model."]
    if math.isnan(row.estimate):
        return [name, "", "", "", f"Not run. {record['note']}"]
    estimate = f"{words.effect(scale, row.estimate)} ({words.span(scale, row[2:4])})"
    return [name, estimate, row.interval, short_number(record["tau2"], 3), record["note"] or "No problems."]
