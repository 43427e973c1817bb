"""From a table to `Studies`, step by step."""

from pathlib import PurePath

import numpy as np

from ipwmeta.errors import InputError
from ipwmeta.io.tables.table import Row, Table
from ipwmeta.io.trials.attempts import best_attempt
from ipwmeta.io.trials.columns.choices import apply_choices, chosen_columns, keep_form
from ipwmeta.io.trials.columns.compound_cells import split_cells
from ipwmeta.io.trials.columns.detection import detect
from ipwmeta.io.trials.columns.questions import ask_about_rivals, require_results
from ipwmeta.io.trials.forms.whole_trial import ESTIMATES
from ipwmeta.io.trials.layout import Layout
from ipwmeta.io.trials.names import label, numbers
from ipwmeta.io.trials.options import Options
from ipwmeta.io.trials.record import KnownTrial, Reading, column_uses
from ipwmeta.io.trials.results.combining import Results
from ipwmeta.io.trials.results.cross_checks import check_results
from ipwmeta.io.trials.revman.exports import read_revman, revman_version
from ipwmeta.io.trials.rows.filtering import drop_other_rows, keep_one
from ipwmeta.io.trials.rows.pairing import pair_arms
from ipwmeta.io.trials.rows.repeats import Trials, one_row_each
from ipwmeta.io.trials.rows.sizes import trial_sizes
from ipwmeta.studies import Studies, split_trials


class TrialReader:
    """Reads one table, using it up. After an error, `layout` holds what had been found until then."""

    def __init__(self, table: Table, options: Options) -> None:
        self.table, self.options, self.layout = table, options, Layout()
        self._outcome = ""

    def read(self, direction: str) -> Studies:
        """Return the studies, with the record of the reading as their ``source``."""
        everything = list(self.table.rows)
        self._arrange()
        values, published, results = best_attempt(self.table, self.layout, self.options)
        self.table, self.layout = table, layout = values.table, values.layout
        sizes = trial_sizes(values, published)
        values.raise_problems()
        if values.contradictions:
            raise values.contradictions[0]
        values.note_unreadable()
        check_results(values, published, results)
        labels = np.array([label(row, layout) for row in table.rows], dtype=object)
        rows = Trials(labels, results.effect, results.se, sizes, published, np.arange(len(labels)))
        trials = one_row_each(values, results, rows, self.options.way_with_repeats)
        return split_trials(
            trials.labels,
            trials.published,
            trials.effect,
            trials.se,
            trials.n,
            direction=direction,
            measure=results.measure,
            name=self._outcome or PurePath(table.name).stem,
            notice=" ".join(dict.fromkeys(filter(None, table.named("notice")))),
            source=self._reading(results, self._known_trials(everything, trials)),
        )

    def _arrange(self) -> None:
        """Give the columns their roles, and keep a row for each comparison that was asked for."""
        table, options = self.table, self.options
        chosen = chosen_columns(table, options.columns)
        if convention := revman_version(table):
            self.layout, self._outcome = read_revman(table, convention, options)
        else:
            self.layout = detect(table, options.scale)
        layout = self.layout
        apply_choices(table, layout, chosen)
        if not convention:
            drop_other_rows(table, layout)
            self._outcome = keep_one(table, layout, "outcome", options.outcome)
        keep_one(table, layout, "subgroup", options.subgroup)
        keep_one(table, layout, "timepoint", options.timepoint)
        split_cells(table, layout)
        pair_arms(table, layout, options)
        if not table.rows:
            raise InputError(" ".join(["The table has no rows of trials.", *table.cautions]))
        if options.form:
            keep_form(layout, options.form)
        layout.rivals = {
            role: found for role, found in layout.rivals.items() if layout.has(role) and len(found) > 1
        }
        for role, positions in layout.rivals.items():
            if role not in (*ESTIMATES, "se", "variance") or len(layout.rivals) > 1:
                raise ask_about_rivals(table, role, positions)
        require_results(table, layout, options.form)

    def _known_trials(self, everything: list[Row], trials: Trials) -> tuple[KnownTrial, ...]:
        """List the trials that were read, and then every other row, so that no record can bring one back."""
        rows, layout = [self.table.rows[i] for i in trials.rows], self.layout
        read = zip(trials.labels, rows, trials.published.tolist(), strict=True)
        known = [KnownTrial(name, numbers(row, layout), published) for name, row, published in read]
        seen = {row.number for row in rows}
        others = [row for row in everything if row.number not in seen]
        return (*known, *(KnownTrial(label(row, layout), numbers(row, layout), True) for row in others))

    def _reading(self, results: Results, trials: tuple[KnownTrial, ...]) -> Reading:
        table, layout = self.table, self.layout
        uses = column_uses(table, layout, results.roles)
        used = {use.column for use in uses} | {layout.measure_columns.get(results.measure)}
        unused = [name for p, name in enumerate(table.header) if name not in used and any(table.column(p))]
        return Reading(
            name=table.name,
            convention=layout.convention or "plain",
            outcome=self._outcome,
            columns=uses,
            unused=tuple(dict.fromkeys(unused)),
            notes=tuple(dict.fromkeys(table.notes)),
            cautions=tuple(dict.fromkeys(table.cautions)),
            trials=trials,
        )
