"""The report: one HTML page with its figures inside it."""

import math
from importlib.resources import files

import jinja2

from ipwmeta._version import __version__
from ipwmeta.io.safe_output import printable
from ipwmeta.report.limitations import describe_egger, describe_limitations, describe_verdict_limitations
from ipwmeta.report.opening import Opening, counted_resamples, opening, other_functions
from ipwmeta.report.pictures import draw_pictures
from ipwmeta.report.prose import describe_methods, list_references
from ipwmeta.report.results import Results
from ipwmeta.report.text_tables import comparison_table, trial_table

# The first page in lines of text: the characters in one, the most lines that fit on Letter paper (which is
# shorter than A4) beside the estimates and the figure, and the most that fit without smaller type.
_LINE, _ROOM, _ROOM_AT_EASE = 110, 28, 14
_LONGEST_TITLE = 150


def render(analysis: Results) -> str:
    """Return the page."""
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string((files(__package__) / "page.html").read_text(encoding="utf-8"))
    first = opening(analysis)
    page = template.render(
        analysis=analysis,
        studies=analysis.studies,
        reading=analysis.reading,
        registry=analysis.registry,
        opening=first,
        **_first_page(analysis, first),
        resamples=counted_resamples(analysis),
        other_functions=other_functions(analysis),
        comparison=comparison_table(analysis.shown, level=analysis.level),
        leading=[analysis.leads(row) for row in analysis.shown.to_dict("records")],
        trials=trial_table(analysis.studies, level=analysis.level),
        pictures=draw_pictures(analysis),
        egger=describe_egger(analysis),
        limitations=describe_limitations(analysis),
        verdict_limitations=describe_verdict_limitations(analysis),
        methods=describe_methods(analysis),
        references=list_references(analysis),
        version=__version__,
    )
    return printable(page)


def _first_page(analysis: Results, first: Opening) -> dict[str, object]:
    """Cut the title, and choose the cautions about the input that fit. The appendix has both in full."""
    name = analysis.studies.name or "Meta-analysis"
    title = name if len(name) <= _LONGEST_TITLE else name[: _LONGEST_TITLE - 1] + "…"
    texts = [first.trials, first.verdict, " ".join(first.reasons), *first.cautions]
    used, checks = 3 * _lines(title) + sum(map(_lines, texts)), []
    for caution in analysis.cautions:
        if used + _lines(caution) <= _ROOM:
            used += _lines(caution)
            checks.append(caution)
    return {"title": title, "checks": checks, "crowded": used > _ROOM_AT_EASE}


def _lines(text: str) -> int:
    # Capitals are wider than the rest, and most letters beyond Latin, Greek and Cyrillic twice as wide.
    width = sum(2.0 if character > "\u2e80" else 1.3 if character.isupper() else 1.0 for character in text)
    return math.ceil(width / _LINE)
