"""What an analysis cannot show, and Egger's test with its own limits."""

from ipwmeta.report.opening import favoured
from ipwmeta.report.results import Results
from ipwmeta.results import format_number
from ipwmeta.selection import has_slope
from ipwmeta.sensitivity.rising import USUAL_RATIO

#: Egger's test is not advised below this many trials (Sterne et al., 2011).
_FEW_TRIALS = 10
#: The smallest review that Huang et al. (2023) simulated.
_SMALLEST_SIMULATED = 15
#: Their estimates are correlated with their own standard errors, which tilts a funnel with nothing hidden.
_SELF_CORRELATED = ("log OR", "SMD")
_OF_NOT_ADJUSTING = (
    "The estimate rests on published trials alone. Trials may be missing that were never registered, or that "
    "no search has found. Methods that read bias from the published results alone depend on assumptions that "
    "those results cannot check."
)


def describe_egger(analysis: Results) -> str:
    """Give Egger's test, and say how little it shows."""
    test, studies = analysis.egger, analysis.studies
    if isinstance(test, str):
        return test
    p = "< 0.001" if test.p_value < 0.001 else f"= {test.p_value:.3f}"
    sentences = [
        f"Egger's test for funnel-plot asymmetry gives p {p} (intercept {format_number(test.intercept)}, "
        f"standard error {format_number(test.se)})."
    ]
    if studies.n_published < _FEW_TRIALS:
        sentences.append(f"With fewer than {_FEW_TRIALS} published trials it should not be relied on.")
    elif test.p_value < 0.1:
        way = "towards" if test.intercept * studies.sign > 0 else "away from"
        sentences.append(f"Smaller trials lean {way} the results that journals favour.")
    sentences.append("Asymmetry has other causes than publication bias, and the test often misses real bias.")
    if studies.measure in _SELF_CORRELATED:
        sentences.append(
            f"It can also raise a false alarm with {studies.scale.title}s, which are correlated with their "
            "standard errors."
        )
    return " ".join(sentences)


def describe_limitations(analysis: Results) -> str:
    """Write a paragraph on the limitations that apply to these data and these choices."""
    studies = analysis.studies
    sentences = _of_adjusting(analysis) if studies.n_unpublished else [_OF_NOT_ADJUSTING]
    if studies.n_published < _FEW_TRIALS:
        sentences.append(
            f"With only {studies.n_published} published trials the variation between trials is poorly "
            "estimated, and the unadjusted interval makes no allowance for that."
        )
    sentences.append(
        "Nothing here addresses the selective reporting of outcomes within published trials, or flaws in "
        "their conduct."
    )
    return " ".join(sentences)


def describe_verdict_limitations(analysis: Results) -> str:
    """Write a paragraph on the limits of the range and the tipping effect, if they were used."""
    return analysis.adjusts * (
        "The range and the tipping effect are ipwmeta's own extensions too, and have not been peer reviewed. "
        "The range only reweights published results, and assumes that publication depends on the t statistic "
        f"alone. A selection ratio of {USUAL_RATIO:g} is a convention: real selection can be far steeper. "
        "The tipping effect holds the variation between trials fixed, so a milder result might be enough."
    )


def _of_adjusting(analysis: Results) -> list[str]:
    studies = analysis.studies
    sentences = [
        "An adjustment uses the sizes of the unpublished trials and not their results, so it is a "
        "sensitivity analysis, and cannot be said to remove the bias.",
        "Adjustment assumes that the search found every unpublished trial, that each one counted was "
        f"eligible and is truly unpublished, and that journals favour {favoured(studies)}.",
    ]
    if studies.has_hidden_results:
        sentences.insert(
            1, "The results known for them are pooled in 'DL, all trials', which is better evidence."
        )
    if analysis.adjusts:
        sentences.append(
            f"IPW also assumes that publication follows the {analysis.selection} function. If it does not, "
            "as when trials go unpublished for reasons other than their results, IPW can be further from the "
            "truth than no adjustment, and its interval does not allow for that. It can only reweight "
            "published results, so it falls short if few disappointing ones were published."
        )
        if has_slope(analysis.selection):
            sentences.append(
                "A registry says little about a two-parameter function"
                + ("." if analysis.interval == "robust" else ", which only the robust interval allows for.")
            )
        if studies.n_total < _SMALLEST_SIMULATED:
            sentences.append(
                f"Huang et al. (2023) tested IPW on reviews of {_SMALLEST_SIMULATED} or more trials, and "
                f"this one has {studies.n_total}."
            )
    sentences.append(
        "The model average is ipwmeta's own extension: it is no part of Huang et al. (2023), and has not "
        "been peer reviewed. It depends on its prior and on normally distributed effects, and it adjusts a "
        "little even when trials are missing at random."
    )
    return sentences
