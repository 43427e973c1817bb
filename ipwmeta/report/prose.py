"""The methods of an analysis as a paragraph, with their sources."""

from ipwmeta._version import __version__
from ipwmeta.io.trials.forms.form import PETO
from ipwmeta.io.trials.messages import ResultNote, RowNote
from ipwmeta.methods import METHODS, Estimator
from ipwmeta.notes import joined, plural
from ipwmeta.report.estimates import AVERAGE
from ipwmeta.report.opening import counted_unpublished, favoured, ratio_limit
from ipwmeta.report.results import Results
from ipwmeta.selection import has_slope
from ipwmeta.weighting.kernel import MAX_SLOPE

_EGGER = (
    "Egger M, Davey Smith G, Schneider M, Minder C (1997). Bias in meta-analysis detected by a simple, "
    "graphical test. BMJ 315(7109), 629–634. doi:10.1136/bmj.315.7109.629"
)
#: What each kind of note on the reading means for the methods.
_PREPARATION = {
    ResultNote.CELLS_CORRECTED: "We added 0.5 to every cell of a table with an empty cell.",
    ResultNote.EVENTS_CORRECTED: "We added 0.5 to the events of both arms where one had none.",
    ResultNote.NO_EVENTS: "Trials with no events were kept.",
    RowNote.MERGED: "Several comparisons from one trial were merged, with each arm counted once.",
}
_WITH_PETO = _PREPARATION | {
    ResultNote.CELLS_CORRECTED: "We added 0.5 to every cell only where nobody or everybody had the event."
}
_INTERVALS = {
    "bootstrap": "a parametric bootstrap with {resamples:,} resamples, as in that paper",
    "asymptotic": "the sandwich variance, as in that paper",
    "jackknife": "a jackknife over all trials, published or not, which is not part of that paper",
    "robust": "a robust method that spans every slope the registry allows, which is not part of that paper",
}


def describe_methods(analysis: Results) -> str:
    """Describe what was done to these data, with square brackets for what only the author knows."""
    studies, level = analysis.studies, f"{100 * analysis.level:g}%"
    measure = f"{'log ' * studies.scale.is_ratio}{studies.scale.title}s"
    sentences = [
        f"We pooled the {measure} of {studies.n_published} published trials in a random-effects "
        f"meta-analysis (DerSimonian and Laird, 1986), with a {level} Wald interval.",
        *_preparation(analysis),
        _search(analysis),
        *(_weighting(analysis, level) if analysis.adjusts else []),
    ]
    ran = _methods_run(analysis)
    if METHODS[AVERAGE] in ran:
        sentences.append(
            f"We {'also ' * analysis.adjusts}computed {METHODS[AVERAGE].in_words} with its default prior, "
            f"and report the posterior median with an equal-tailed {level} credible interval, beside that "
            "of the same model with no selection."
        )
    if comparators := [method.in_words for method in ran if method.in_words and method.name != AVERAGE]:
        sentences.append(f"For comparison we applied {joined(comparators)}.")
    if not isinstance(analysis.egger, str):
        sentences.append("We tested for funnel-plot asymmetry by the regression of Egger et al. (1997).")
    sentences.append(f"Analyses used ipwmeta {__version__}, with the random seed {analysis.seed}.")
    return " ".join(filter(None, sentences))


def list_references(analysis: Results) -> list[str]:
    """List the sources of the methods that ran."""
    references = {method.reference for method in _methods_run(analysis)}
    references.add("" if isinstance(analysis.egger, str) else _EGGER)
    # The curve over missed trials uses IPW even when no trial is unpublished.
    references.add(METHODS["IPW"].reference if analysis.fit else "")
    return sorted(references - {""})


def _preparation(analysis: Results) -> list[str]:
    said = (*analysis.reading.notes, *analysis.reading.cautions)
    peto = any(note.fields["formula"] == PETO for note in ResultNote.COMPUTED.among(*said))
    found = [words for kind, words in (_WITH_PETO if peto else _PREPARATION).items() if kind.among(*said)]
    return ["Odds ratios were computed by Peto's method."] * peto + found


def _search(analysis: Results) -> str:
    studies, registry = analysis.studies, analysis.registry
    if not (registry or studies.n_unpublished):
        return "[Say whether any trial registry was searched.]"
    searched = " and ".join(registry.sources) if registry else "[the registries]"
    return (
        f"We searched {searched} on [date] with [search terms]"
        + (f" and screened {plural(len(registry), 'record')}" if registry else "")
        + f". In all we identified {counted_unpublished(analysis)}"
        + (f", with {studies.unpublished_n.sum():,.0f} participants." if studies.n_unpublished else ".")
    )


def _weighting(analysis: Results, level: str) -> list[str]:
    others = [name for name in analysis.fits if name != analysis.selection]
    steeper = "with the strength of selection, and " * (analysis.interval != "asymptotic")
    return [
        "We adjusted for publication bias by inverse probability weighting (IPW; Huang et al., 2023), which "
        "weights each published trial by the inverse of its estimated probability of publication.",
        f"Its {level} confidence interval comes from "
        f"{_INTERVALS[analysis.interval].format(resamples=analysis.resampling.n_resamples)}.",
        "The probability of publication was modelled from the trial's t statistic, assuming that journals "
        f"favour {favoured(analysis.studies)}, with the {analysis.selection} selection function"
        + (f" ({joined(others)} in sensitivity analyses)." if others else "."),
        f"We searched slopes of up to {MAX_SLOPE:g} in that direction for a root of the two estimating "
        "equations, and took the closest fit if there was none." * has_slope(analysis.selection),
        "We judged the conclusion by that interval and by the interval over every rising selection curve "
        f"that fits the registry, with {ratio_limit(analysis.ratio)} (the most favourable result's chance of "
        "publication over the least's). We also found the ratio, and the effect in the unpublished trials, "
        "that would overturn it. These are extensions in ipwmeta that have not been peer reviewed.",
        f"We examined how the estimate and that interval changed {steeper}with unpublished trials that the "
        "search might have missed." * analysis.adjusted[0].usable,
    ]


def _methods_run(analysis: Results) -> list[Estimator]:
    return [METHODS[name] for name in analysis.shown.dropna(subset="estimate")["method"].unique()]
