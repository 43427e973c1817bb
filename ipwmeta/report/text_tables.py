"""Trials, registry decisions and comparisons as rows of plain text, the same wherever they are shown."""

from __future__ import annotations

import math
from typing import NamedTuple

from ipwmeta._lazy import pd
from ipwmeta.comparison import format_comparison
from ipwmeta.results import format_number, interval_title, wald_interval
from ipwmeta.studies import Studies


class TextTable(NamedTuple):
    """A header, rows of text, and the numbered notes to which the rows refer."""

    header: list[str]
    rows: list[list[str]]
    notes: list[str]


def trial_table(studies: Studies, *, level: float = 0.95, limit: int | None = None) -> TextTable:
    """Return the trials as they were read: at most `limit` published and `limit` unpublished ones."""
    scale, rows = studies.scale, []
    for i, label in enumerate(studies.labels[:limit]):
        effect, se = float(studies.effect[i]), float(studies.se[i])
        estimate, low, high = (
            format_number(scale.display(x)) for x in (effect, *wald_interval(effect, se, level))
        )
        size = "" if studies.n is None else f"{studies.n[i]:,.0f}"
        logs = [format_number(effect)] if scale.is_ratio else []
        rows.append([label, f"{estimate} [{low}, {high}]", *logs, format_number(se), size])
    estimates = f"{scale.symbol} [{interval_title('Wald', level)}]"
    header = ["Trial", estimates, *[scale.name] * scale.is_ratio, "SE", "n"]
    for label, n in zip(studies.unpublished_labels[:limit], studies.unpublished_n, strict=False):
        rows.append([label, "unpublished", *[""] * (len(header) - 3), f"{n:,.0f}"])
    hidden = studies.n_total - len(rows)
    return TextTable(header, rows, [f"{hidden:,} more trials are not shown."] if hidden else [])


def comparison_table(comparison: pd.DataFrame, *, level: float = 0.95) -> TextTable:
    """Return the result of `compare`, with each distinct note given once and referred to by number."""
    symbol = comparison["measure"].iloc[0]
    rows, notes = [], list(dict.fromkeys(filter(None, comparison["note"])))
    # A ratio's upper limit can overflow while the lower one is still above 0. Such a row tests nothing.
    unbounded = comparison["high"] == math.inf
    comparison = comparison.assign(
        low=comparison["low"].mask(unbounded, -math.inf), p_value=comparison["p_value"].mask(unbounded)
    )
    for row in format_comparison(comparison).to_dict("records"):
        method = ", ".join(
            filter(None, (row["method"], row["selection"], "paper's solver" * (row["solver"] == "paper")))
        )
        status = row["status"] + (f" ({notes.index(row['note']) + 1})" if row["note"] else "")
        rows.append([method, row["interval"], row[symbol], row["p"], row["τ²"], row["I²"], status])
    header = ["Method", "Interval", f"{symbol} [{100 * level:g}%]", "p", "τ²", "I²", "Status"]
    return TextTable(header, rows, [f"({number}) {note}" for number, note in enumerate(notes, start=1)])
