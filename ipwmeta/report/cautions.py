"""The cautions about an analysis's estimates, the gravest first."""

import math

from ipwmeta.notes import joined
from ipwmeta.random_effects import dersimonian_laird
from ipwmeta.report.estimates import Estimate
from ipwmeta.report.results import Results
from ipwmeta.report.steady import ENOUGH_RESAMPLES
from ipwmeta.report.verdict import Grounds, outliers
from ipwmeta.results import format_number
from ipwmeta.status import Status

_WHY_SHORTER = {
    "bootstrap": "It comes from resampling the fitted model, and so varies with that model and by chance.",
    "robust": "It takes the weights at each slope as known.",
    "asymptotic": "It rests on the scatter of the published results, which can be small by chance.",
}


def list_cautions(analysis: Results) -> list[str]:
    """List them. With no unpublished trial nothing is adjusted, and there are none."""
    if (grounds := analysis.grounds) is None:
        return []
    cautions = [
        _fit(grounds),
        _resamples(analysis),
        _disagreement(analysis),
        _doubts(analysis.adjusted[1]),
        _short_interval(analysis),
        _average(analysis, grounds),
    ]
    return list(filter(None, cautions))


def _doubts(estimate: Estimate) -> str:
    flags = (*estimate.fit_doubts, *estimate.interval_doubts)
    explanation = " ".join(flag.explanation for flag in flags)
    return estimate.obstacle or (explanation and f"About {estimate.subject}: {explanation}")


def _fit(grounds: Grounds) -> str:
    """Explain the doubts about IPW, unless the unpublished trials weigh too little for them to matter."""
    weighted = grounds.weighted
    harmless = grounds.name == "stands" and weighted.usable
    if harmless and weighted.fit_doubts and Status.DOUBTFUL_DIRECTION not in weighted.fit_doubts:
        return (
            f"IPW's fit is doubtful ({'; '.join(weighted.fit_doubts)}), so its estimate may be off. That "
            "does not touch the verdict: the conclusion would survive even if the unpublished trials had "
            "shown the published effect in reverse."
        )
    return _doubts(weighted)


def _resamples(analysis: Results) -> str:
    if not (analysis.adjusts and analysis.interval == "bootstrap"):
        return ""
    count, on_edge = analysis.resampling
    edge = (
        f"IPW's interval is on the edge: with {count:,} resamples, a limit is within Monte Carlo error of "
        f"{analysis.unadjusted.null:g}, and another seed could put it on the other side."
    )
    few = (
        f"{count:,} resamples are too few, and IPW's limits will change with the seed. "
        f"Use at least {ENOUGH_RESAMPLES:,}."
    )
    return " ".join([edge] * on_edge + [few] * (count < ENOUGH_RESAMPLES))


def _disagreement(analysis: Results) -> str:
    pairs = outliers(analysis.adjusted)
    how = joined(
        [f"{one.subject}'s estimate lies outside {other.subject}'s interval" for one, other in pairs]
    )
    return how and (
        f"The two adjustments disagree: {how}. IPW relies on one selection function, and the model average "
        "allows for many. Report both, and do not choose between them by their results."
    )


def _short_interval(analysis: Results) -> str:
    weighted, plain = analysis.adjusted[0], analysis.unadjusted
    if not (analysis.fit and weighted.usable):
        return ""
    sentences = []
    if _length(weighted) < _length(plain):
        before, after = (
            format_number(fit.tau2) for fit in (dersimonian_laird(analysis.studies), analysis.fit)
        )
        why = _WHY_SHORTER.get(analysis.interval, _WHY_SHORTER["asymptotic"])
        if float(after) < float(before):
            why = f"The weights lower the estimate of how much trials vary (τ² from {before} to {after})."
        sentences.append(
            "IPW's interval is shorter than the unadjusted one, which is no gain in certainty, because the "
            f"unpublished trials add no results. {why}"
        )
    if analysis.interval in ("asymptotic", "jackknife"):
        sentences.append(
            f"The {weighted.interval} interval is too short when selection is strong, often with no other "
            "sign. The bootstrap is safer."
        )
    return " ".join(sentences)


def _length(estimate: Estimate) -> float:
    """Measure an interval as it is printed, and for a ratio on the log scale."""
    low, high = (float(format_number(limit)) for limit in (estimate.low, estimate.high))
    return (high / low if low else math.inf) if estimate.null else high - low


def _average(analysis: Results, grounds: Grounds) -> str:
    """Explain a model average that seems to go against a conclusion which the verdict keeps."""
    average, unselected, plain = analysis.adjusted[1], analysis.unselected, analysis.unadjusted
    if unselected is None or average.side or grounds.name not in ("stands", "provisional"):
        return ""
    lead = f"The model average's interval includes {plain.null:g}"
    if not unselected.side:
        return (
            f"{lead} even with no selection, because it allows for doubt about how much trials vary. That is "
            "a weakness of the evidence, but it is not publication bias."
        )
    return (
        f"{lead}. It allows for doubt about how much trials vary as well as for selection, so the verdict, "
        "which is about publication bias alone, does not use it. Take it as a sign that the evidence is thin."
    )
