"""What the terminal, the report and the workbench say first."""

from typing import NamedTuple

from ipwmeta.notes import joined, plural
from ipwmeta.report.estimates import Estimate
from ipwmeta.report.results import Results
from ipwmeta.report.verdict import disagreement
from ipwmeta.results import format_number
from ipwmeta.status import Status
from ipwmeta.studies import Studies

_EXTENSION = "ipwmeta's own extension, not peer reviewed"
_NO_ROOT = {Status.NO_ROOT, Status.NO_ROOT_AT_BOUND}


class Line(NamedTuple):
    """One estimate as text."""

    method: str
    estimate: str
    interval: str
    remark: str


class Opening(NamedTuple):
    """A line for each estimate, the verdict, the cautions about those, and the trials behind them."""

    lines: list[Line]
    verdict: str
    cautions: list[str]
    trials: str


def opening(analysis: Results) -> Opening:
    """Gather the opening. With no unpublished trial it has the unadjusted line alone."""
    studies, adjusted = analysis.studies, analysis.adjusted
    names = ("Unadjusted", ""), (f"IPW, {analysis.selection}", ""), ("Model average", _EXTENSION)
    lines = [
        _line(estimate, studies.scale.symbol, *name)
        for estimate, name in zip((analysis.unadjusted, *adjusted), names, strict=False)
    ]
    cautions = [disagreement(adjusted), *map(_doubts, adjusted)]
    if analysis.adjusts and adjusted[0].usable and analysis.interval in ("asymptotic", "jackknife"):
        cautions.append(
            f"The {adjusted[0].interval} interval is too short when selection is strong, often with no "
            "other sign. The bootstrap is safer."
        )
    trials = (
        f"{studies.n_published:,} published and {counted_unpublished(analysis)}. "
        f"Journals are assumed to favour {favoured(studies)}."
    )
    return Opening(lines, analysis.verdict.sentence, list(filter(None, cautions)), trials)


def favoured(studies: Studies) -> str:
    """Describe the results that journals are assumed to favour, such as "odds ratios below 1"."""
    side = "above" if studies.sign > 0 else "below"
    return f"{studies.scale.title}s {side} {studies.scale.display(0.0):g}"


def counted_unpublished(analysis: Results) -> str:
    """Give the number of unpublished trials, with the doubts about the registry records among them."""
    count, registry = analysis.studies.n_unpublished, analysis.registry
    trials = plural(count, "unpublished trial")
    if not (count and registry and registry.doubts):
        return trials
    records = len(registry.included)
    among = "of which" if records == count else f"of {plural(records, 'registry record')} counted,"
    return f"{trials} ({among} {joined(registry.doubts)})"


def describe_findings(analysis: Results) -> list[str]:
    """Put the opening into sentences, and add how far the choice of selection function matters."""
    studies, unadjusted, first = analysis.studies, analysis.unadjusted, opening(analysis)
    title = studies.scale.title
    sentences = [
        f"Unadjusted, the {studies.n_published} published trials give "
        f"{'an' if title[0] in 'aeiou' else 'a'} {title} "
        f"of {format_number(unadjusted.value)} ({unadjusted.named_interval} {unadjusted.limits})."
    ]
    leads = (
        f"Adjusted for {counted_unpublished(analysis)} by IPW with the {analysis.selection} "
        "selection function",
        f"By the model average ({_EXTENSION})",
    )
    for lead, estimate in zip(leads, analysis.adjusted, strict=False):
        value = f"{format_number(estimate.value)} ({estimate.named_interval} {estimate.limits})"
        missing = f"There is no estimate from {estimate.subject}."
        sentences.append(missing if estimate.obstacle else f"{lead}, it is {value}.")
    return [*sentences, first.verdict, *first.cautions, *other_functions(analysis)]


def other_functions(analysis: Results) -> list[str]:
    """Give the range of IPW's estimates over the selection functions, and name those with no root."""
    if not analysis.adjusts:
        return []
    fits, scale = analysis.fits, analysis.studies.scale
    values = [scale.display(fit.mu) for fit in fits.values()]
    least, most = format_number(min(values)), format_number(max(values))
    spread = f"stays at {least}" if least == most else f"runs from {least} to {most}"
    sentences = [f"Across {len(fits)} selection functions, IPW's estimate {spread}."]
    if rootless := [name for name, fit in fits.items() if _NO_ROOT & set(fit.flags)]:
        sentences.append(f"For {joined(rootless)} the equations have no root, so the closest fit is used.")
    return sentences


def _line(estimate: Estimate, symbol: str, method: str, remark: str) -> Line:
    if estimate.obstacle:
        return Line(method, "not run", "", remark)
    flags = (*estimate.fit_doubts, *estimate.interval_doubts)
    remarks = [f"doubtful: {'; '.join(flags)}" if flags else "", remark]
    return Line(
        method,
        f"{symbol} {format_number(estimate.value)}",
        f"{estimate.named_interval} {estimate.limits}",
        "; ".join(filter(None, remarks)),
    )


def _doubts(estimate: Estimate) -> str:
    flags = (*estimate.fit_doubts, *estimate.interval_doubts)
    explanation = " ".join(flag.explanation for flag in flags)
    return estimate.obstacle or (explanation and f"About {estimate.subject}: {explanation}")
