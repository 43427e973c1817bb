"""An analysis as plain text."""

import textwrap
from collections.abc import Callable, Sequence

from ipwmeta._version import __version__
from ipwmeta.io.safe_output import printable
from ipwmeta.report.limitations import describe_egger, describe_limitations, describe_verdict_limitations
from ipwmeta.report.opening import counted_resamples, opening, other_functions
from ipwmeta.report.results import Results
from ipwmeta.report.text_tables import comparison_table

_WIDTH = 110


def summary_text(analysis: Results, spell: Callable[[str], str] = str) -> str:
    """Give the opening, then how the columns were read and what was decided about each registry record."""
    first, reading, name = opening(analysis), analysis.reading, analysis.studies.name
    echo = "\n\n".join(part._text() for part in (reading.columns and reading, reading.registry) if part)
    unsaid = [analysis.studies.notice, *(() if reading.columns else reading.cautions)]
    sections = [
        "\n".join(_aligned(first.lines, spell)),
        _wrapped([first.verdict, *first.reasons, *(f"Caution: {caution}" for caution in first.cautions)]),
        _wrapped([f"{name}: " * bool(name) + first.trials, *(f"Check: {text}" for text in unsaid if text)]),
        echo,
    ]
    return spell(printable("\n\n".join(filter(None, sections))))


def terminal_text(analysis: Results, *, full: bool, spell: Callable[[str], str] = str) -> str:
    """Lay out the summary and the checks, and if `full` the table of every method and the limitations.

    `spell` fits the text to an encoding.
    """
    checks = [*other_functions(analysis), *analysis.shown_diagnostics, describe_egger(analysis)]
    sections = [summary_text(analysis, spell), _wrapped(checks)]
    if full:
        table = comparison_table(analysis.shown, level=analysis.level)
        header, *rows = _aligned([table.header, *table.rows], spell)
        sections += [
            "\n".join([header, "-" * max(map(len, [header, *rows])), *rows]),
            _wrapped(table.notes),
            _wrapped([f"Limitations: {describe_limitations(analysis)}"]),
            _wrapped([describe_verdict_limitations(analysis)]),
        ]
    sections.append(f"ipwmeta {__version__}, seed {analysis.seed}, {counted_resamples(analysis)}.")
    return spell(printable("\n\n".join(filter(None, sections)))) + "\n"


def _aligned(rows: Sequence[Sequence[str]], spell: Callable[[str], str]) -> list[str]:
    rows = [[spell(printable(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _wrapped(sentences: list[str]) -> str:
    return "\n".join(
        textwrap.fill(sentence, _WIDTH, subsequent_indent="    ", break_on_hyphens=False)
        for sentence in sentences
    )
