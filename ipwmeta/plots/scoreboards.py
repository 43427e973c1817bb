"""Methods against the truth: the scoreboard of simulated worlds, and the drawer of one review."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ipwmeta import _checks
from ipwmeta._lazy import Axes, pd
from ipwmeta.measures import Measure
from ipwmeta.plots import axes, forests, style, tips
from ipwmeta.plots.forests import Row
from ipwmeta.plots.frame import Axis
from ipwmeta.plots.pen import Pen
from ipwmeta.plots.style import Ink
from ipwmeta.simulation import average_scores
from ipwmeta.simulation.scored_methods import BENCHMARK
from ipwmeta.studies import Studies

#: The ink of a reader's own guess.
GUESS = Ink("#B3123C", width=1.8, marker="*", size=11.0, layer=4.5)

_GROUPS = {
    "smooth": "Smooth\nselection",
    "step": "A step at\nsignificance",
    "blind": "Results\nplay no part",
    "strong": "Strong\nselection",
    "skewed": "Skewed\neffects",
    "incomplete": "Half the\ndrawer found",
}
# A cell takes the shade of the first limit that it is within, or else the last shade.
_SHADES = (
    Ink("#9ecae9", layer=0.5),
    Ink("#e1eef8", layer=0.5),
    Ink("#fdeadb", layer=0.5),
    Ink("#f6b488", layer=0.5),
)
_BANDS = {
    "rmse": ((1.1, 1.3, 2.0), ("Within 10% of the best", "Within 30%", "Up to twice the best", "Worse")),
    "coverage": ((0.08, 0.15, 0.3), ("0.92 or more", "0.85 to 0.92", "0.70 to 0.85", "Under 0.70")),
}


def scoreboard(table: pd.DataFrame, score: str = "rmse", *, ax: Axes | None = None) -> Axes:
    """Draw each method's average score in each kind of world, with its Monte Carlo error.

    An error too small to print is shown as 1 in the last place.

    Parameters
    ----------
    table : pandas.DataFrame
        The result of `~ipwmeta.datasets.scoreboard` or `~ipwmeta.simulation.run_scoreboard`.
    score : {"rmse", "coverage"}
        An error is shaded by how it compares with the best in its column, and a coverage by itself. The
        analysis of all trials is no rival, and is left unshaded.
    ax : Axes, optional
        Where to draw. Allow 7 inches across, and about 0.22 inches for each method and one more.
    """
    limits, names = _BANDS[_checks.choice(score, _BANDS, "score")]
    averages = average_scores(table)
    groups, methods = list(table["group"].unique()), list(table["method"].unique())
    values, errors = (
        averages[[column]]
        .pivot_table(column, "method", "group")
        .reindex(index=methods, columns=groups)
        .to_numpy()
        for column in (score, f"{score}_mcse")
    )
    rivals = np.array([[method != BENCHMARK] for method in methods]) & np.isfinite(values)
    best = values.min(axis=0, where=rivals, initial=np.inf)
    # A coverage is shaded as it is printed.
    bands = np.searchsorted(limits, values / best if score == "rmse" else (1 - values.round(2)).round(2))

    pen = axes.start(ax, (7.0, 1.0 + 0.22 * len(methods)))
    _frame(pen, [_GROUPS.get(group, group) for group in groups], methods)
    for band, (ink, name) in enumerate(zip(_SHADES, names, strict=True)):
        y, x = np.nonzero(rivals & (bands == band))
        pen.boxes((x - 0.485, x + 0.485), (y - 0.46, y + 0.46), ink, name)
    digits = 3 if score == "rmse" else 2
    for (row, column), value in np.ndenumerate(values):
        if np.isfinite(value):
            pen.text(column, row, f"{value:.{digits if value < 10 else 0}f}", align="right")
        if np.isfinite(error := errors[row, column]):
            spread = f"±{max(error, 10.0**-digits):.{digits if value < 10 else 0}f}".replace("±0.", "±.")
            pen.text(column, row, spread, colour=style.MUTED, offset=(1.5, 0))
    return axes.finish(pen, depth=4.0)


def _frame(pen: Pen, columns: Sequence[str], rows: Sequence[str]) -> None:
    axes.row_axis(pen.ax, rows)
    pen.ax.x = Axis((-0.5, len(columns) - 0.5), names=tuple(columns))


def draw_registry(pen: Pen, studies: Studies) -> None:
    """Draw all that a registry tells: a bar for the size of each trial, published or not, largest first."""
    sizes = np.append(studies.sizes(), studies.unpublished_n)
    place = np.argsort(np.argsort(-sizes, kind="stable")) + 1
    floor = sizes.min() / 2
    axes.number_axis(
        pen.ax, "x", "Trials, from the largest to the smallest", (0.3, len(sizes) + 0.7), whole=True
    )
    axes.log_axis(pen.ax, "y", "Participants", (floor, 1.2 * sizes.max()))
    published = np.arange(len(sizes)) < studies.n_published
    for part, ink, label in (
        (published, style.PUBLISHED, "Published"),
        (~published, style.HIDDEN.replace(alpha=0.45), "In the drawer"),
    ):
        pen.boxes((place[part] - 0.38, place[part] + 0.38), (floor, sizes[part]), ink, label)

    def words() -> list[str]:
        size = tips.numbers("Published, n = ", studies.sizes(), 0)
        return tips.published(studies, size, tips.pooled_shares(studies)) + tips.unpublished(studies)

    pen.tip(place, sizes, words, "column")


def draw_error(pen: Pen, scale: Measure, row: Row, answer: float, y: int) -> None:
    """Draw an estimate in row `y`, and write its distance from the `answer` at the right."""
    forests.draw_rows(pen, scale, [row], y)
    text = "not run" if np.isnan(row.estimate) else signed(row.estimate - answer)
    pen.text(1, y, text, offset=(7, 0), units="ad")


def signed(error: float) -> str:
    """Write an error as "+0.04" or "−0.12"."""
    return f"{round(error, 2) + 0.0:+.{2 if abs(error) < 10 else 0}f}".replace("-", "−")
