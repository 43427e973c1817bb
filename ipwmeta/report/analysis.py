"""A whole analysis of one review, gathered once for the report, the command line and the workbench."""

import os
from collections.abc import Iterable

from ipwmeta import _checks
from ipwmeta._checks import Seed
from ipwmeta._files import write_atomically
from ipwmeta.comparison import PAPER_SELECTIONS, compare
from ipwmeta.errors import InputError, quiet
from ipwmeta.errors.encoding import legible
from ipwmeta.methods import usual_methods
from ipwmeta.report.data_files import comparison_csv, json_document
from ipwmeta.report.estimates import AVERAGE
from ipwmeta.report.limitations import describe_limitations
from ipwmeta.report.opening import describe_findings
from ipwmeta.report.prose import describe_methods
from ipwmeta.report.results import Results
from ipwmeta.report.terminal import terminal_text
from ipwmeta.selection import SELECTION_FUNCTIONS, selection_function
from ipwmeta.sensitivity.rising import USUAL_RATIO, check_ratio
from ipwmeta.studies import Studies, require_studies
from ipwmeta.weighting.estimator import ipw
from ipwmeta.weighting.interval_names import check_interval

# Leaving out each trial in turn takes time that grows with the square of their number.
MAX_TRIALS = 2_000


class Analysis(Results):
    """The result of `analyze`. Printing it gives the text that ``ipwmeta analyze`` shows.

    Attributes
    ----------
    studies : Studies
        The trials.
    selection, interval : str
        The selection function of the main IPW fit, and the interval that is shown for it throughout.
        The sandwich is stored as "asymptotic".
    level, n_resamples, seed
        The confidence level and the bootstrap's settings.
    comparison : pandas.DataFrame
        The table from `~ipwmeta.compare`, with the model average. Its bootstraps take the trials in the
        order given. `shown` and `adjusted` have those that readers see, which take them sorted.
    fits : dict
        The IPW fit for each selection function; empty if IPW could not run.
    ratio : float
        The greatest selection ratio that the verdict allows for.
    """

    @property
    def findings(self) -> list[str]:
        """The main results in plain words."""
        return describe_findings(self)

    @property
    def methods(self) -> str:
        """A paragraph on the methods, for an author to adapt."""
        return describe_methods(self)

    @property
    def limitations(self) -> str:
        """A paragraph on the limitations, for an author to adapt."""
        return describe_limitations(self)

    def to_text(self, *, full: bool = True) -> str:
        """Return the summary, the reading and the checks; if `full`, also the table and the limitations."""
        return terminal_text(self, full=full)

    def to_csv(self) -> str:
        """Return the comparison as CSV, in which no text can act as a spreadsheet formula."""
        return comparison_csv(self)

    def to_json(self) -> str:
        """Return the data, the decisions and the results as JSON, with a ``format_version``."""
        return json_document(self)

    def to_html(self) -> str:
        """Return the report: one HTML page that needs no other file."""
        from ipwmeta.report.page import render  # Jinja2 and matplotlib are slow to import.

        return render(self)

    def write_report(self, path: str | os.PathLike[str]) -> None:
        """Write the report. If that fails, a file already at `path` stays whole."""
        write_atomically(path, self.to_html())

    def __repr__(self) -> str:
        return terminal_text(self, full=False, spell=legible)


def main_intervals(selection: str) -> tuple[str, ...]:
    """Return the intervals that can lead the summary of a fit with this selection function."""
    return selection_function(selection).intervals


def analyze(
    studies: Studies,
    *,
    selection: str = "1-logit",
    interval: str = "bootstrap",
    level: float = 0.95,
    n_resamples: int = 1000,
    rng: Seed = None,
    extra_methods: Iterable[str] = (),
    ratio: float = USUAL_RATIO,
) -> Analysis:
    """Run every method on `studies`, ready to print, export or turn into a report.

    Parameters
    ----------
    studies : Studies
        Up to 2,000 trials.
    selection : str
        The selection function of the main IPW fit. The paper's four are always compared.
    interval : {"bootstrap", "sandwich", "jackknife", "robust"}
        That fit's interval in the summary, the figures and the tipping points: "jackknife" needs one
        parameter, and "robust" two. "asymptotic" is another name for "sandwich".
        The table has all that apply.
    level : float
        The confidence level.
    n_resamples : int
        The number of bootstrap resamples. From 1,000 up, the main interval gets up to ten times as many if a
        limit is within Monte Carlo error of no effect.
    rng : int or numpy.random.Generator, optional
        The seed. If it is not a whole number, one is drawn and recorded.
    extra_methods : iterable of str, optional
        Methods that `~ipwmeta.compare` runs only on request. The model average always runs.
    ratio : float
        The verdict allows for every rising selection curve under which the most favourable result was up
        to this many times as likely to be published as the least. ``math.inf`` sets no limit.

    Examples
    --------
    >>> import ipwmeta as im
    >>> analysis = im.io.analyze(im.datasets.clopidogrel(), rng=1)
    >>> analysis.findings[0]
    'Unadjusted, the 12 published trials give an odds ratio of 0.622 (95% Wald interval 0.441 to 0.877).'
    >>> analysis.verdict.name
    'stands'
    """
    require_studies(studies, "An analysis", 2)
    if studies.n_total > MAX_TRIALS:
        raise InputError(
            f"There are {studies.n_total:,} trials, over the limit of {MAX_TRIALS:,} for a whole analysis. "
            "Check that the table and the registry search cover one question, or call ipw directly."
        )
    selections = dict.fromkeys(
        (*PAPER_SELECTIONS, _checks.choice(selection, SELECTION_FUNCTIONS, "selection function"))
    )
    interval = check_interval(interval, main_intervals(selection), f"interval for {selection}")
    seed, ratio = _checks.whole_seed(rng), check_ratio(ratio)
    methods = [
        *usual_methods(studies),
        AVERAGE,
        *([extra_methods] if isinstance(extra_methods, str) else extra_methods),
    ]
    table = compare(
        studies, methods=methods, selections=selections, level=level, n_resamples=n_resamples, rng=seed
    )
    ran = table[(table["method"] == "IPW") & table["estimate"].notna()]
    with quiet():
        fits = {name: ipw(studies, name) for name in dict.fromkeys(ran["selection"])}
    return Analysis(
        studies=studies,
        selection=selection,
        interval=interval,
        level=level,
        n_resamples=n_resamples,
        seed=seed,
        comparison=table,
        fits=fits,
        ratio=ratio,
    )
