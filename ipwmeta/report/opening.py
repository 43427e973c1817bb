"""What the terminal, the report and the workbench say first."""

import math
from typing import NamedTuple

from ipwmeta.notes import joined, plural
from ipwmeta.report.cautions import list_cautions
from ipwmeta.report.estimates import AVERAGE, RANGE, Estimate
from ipwmeta.report.results import Results
from ipwmeta.report.verdict_words import say_ruled_out, say_tipping_effect, say_tipping_ratio, with_article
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
    """A line for each estimate, the verdict and its reasons, the cautions, and the trials behind them."""

    lines: list[Line]
    verdict: str
    reasons: list[str]
    cautions: list[str]
    trials: str


def opening(analysis: Results) -> Opening:
    """Gather the opening. With no unpublished trial it has the unadjusted line alone."""
    studies, grounds = analysis.studies, analysis.grounds
    rows = [(analysis.unadjusted, "Unadjusted", "")]
    if grounds:
        limit = "any ratio" if math.isinf(analysis.ratio) else f"ratio up to {analysis.ratio:g}"
        rows += [
            (grounds.weighted, f"IPW, {analysis.selection}", ""),
            (grounds.ranged, f"{RANGE}, {limit}", _EXTENSION),
            (analysis.adjusted[1], AVERAGE, _EXTENSION),
        ]
    if analysis.unselected:
        rows.append((analysis.unselected, "The same, no selection", ""))
    lines = [_line(estimate, studies.scale.symbol, *name) for estimate, *name in rows]
    trials = (
        f"{studies.n_published:,} published and {counted_unpublished(analysis)}. "
        f"Journals are assumed to favour {favoured(studies)}."
    )
    return Opening(lines, analysis.verdict.sentence, _reasons(analysis), list_cautions(analysis), trials)


def counted_resamples(analysis: Results) -> str:
    """Give the number of resamples that was asked for, and that of the main interval if it got more."""
    asked, used = analysis.n_resamples, analysis.resampling.n_resamples
    return f"{asked:,} bootstrap resamples" + f" ({used:,} for the main interval)" * (used > asked)


def ratio_limit(ratio: float) -> str:
    """Write "a selection ratio of up to 4" or "any selection ratio"."""
    return "any selection ratio" if math.isinf(ratio) else f"a selection ratio of up to {ratio:g}"


def _reasons(analysis: Results) -> list[str]:
    """Say what would overturn the conclusion or, if there is none, what is ruled out."""
    plain, grounds, scale = analysis.unadjusted, analysis.grounds, analysis.studies.scale
    if not plain.side:
        return [say_ruled_out([plain, *(grounds.usable if grounds else ())], scale.title)] * plain.usable
    if grounds is None:
        return []
    reasons, tip = [], analysis.tipping_effect
    if analysis.tipping_ratio is not None:
        reasons.append(say_tipping_ratio(analysis.tipping_ratio, analysis.ratio, plain.null))
    if grounds.name == "not secure" and grounds.ranged.side == plain.side:
        reasons.append(
            "IPW's interval can go further than the range's, because it allows for error in its weights and "
            "sets no limit on the ratio."
        )
    return [*reasons, say_tipping_effect(scale.display(tip.interval), tip.share, scale.title, plain.null)]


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
    sentences = [
        f"Unadjusted, the {studies.n_published} published trials give {with_article(studies.scale.title)} "
        f"of {_with_interval(unadjusted)}."
    ]
    leads = (
        f"Adjusted for {counted_unpublished(analysis)} by IPW with the {analysis.selection} "
        "selection function",
        f"By the model average ({_EXTENSION})",
    )
    for lead, estimate in zip(leads, analysis.adjusted, strict=False):
        missing = f"There is no estimate from {estimate.subject}."
        sentences.append(missing if estimate.obstacle else f"{lead}, it is {_with_interval(estimate)}.")
    if analysis.unselected:
        sentences[-1] += f" The same model with no selection gives {_with_interval(analysis.unselected)}."
    # Programs take the verdict from its place, so what was added since comes after it.
    sentences.append(first.verdict)
    if analysis.grounds and not analysis.grounds.ranged.obstacle:
        sentences.append(
            f"The range over every rising selection curve, with {ratio_limit(analysis.ratio)} "
            f"({_EXTENSION}), is {_with_interval(analysis.grounds.ranged)}."
        )
    return [*sentences, *first.reasons, *first.cautions, *other_functions(analysis)]


def _with_interval(estimate: Estimate) -> str:
    return f"{estimate.number} ({estimate.named_interval} {estimate.limits})"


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
        f"{symbol} {estimate.number}",
        f"{estimate.named_interval} {estimate.limits}",
        "; ".join(filter(None, remarks)),
    )
