"""Two collections of antidepressant trials in which the unpublished results are known."""

from ipwmeta import _checks
from ipwmeta.datasets import look_alikes, store
from ipwmeta.datasets.look_alikes import NOTICE, LookAlike
from ipwmeta.datasets.readers import CIPRIANI_COUNTS
from ipwmeta.datasets.trials import to_studies
from ipwmeta.studies import Studies

#: The drugs that `cipriani` offers: those with at least four published trials and two unpublished results.
CIPRIANI_DRUGS = tuple(CIPRIANI_COUNTS)


def antidepressants(look_alike: LookAlike = False, *, values: str = "journal") -> Studies:
    """Load the 73 antidepressant trials that were registered with the FDA (Turner et al., 2008).

    Fifty were published. The effect is Hedges' g, and a positive one favours the drug: the journal's value
    for a published trial, and the FDA's as the hidden result of an unpublished one. The source has no
    trial sizes, so they are derived from the standard errors. The file is downloaded once; see `fetch`.

    Parameters
    ----------
    look_alike : {False, True, "if-missing"}
        True gives simulated trials, as many as the real ones, whose ``notice`` says so in every table and
        figure. "if-missing" does that only when the real ones are not `available`, and never downloads.
    values : {"journal", "fda"}
        Whose results the published trials have. Huang et al. (2023) use the journals', which are often the
        more flattering. The sizes, and the look-alike, are the same for both.

    Raises
    ------
    DataUnavailableError
        If the real trials are wanted, are not on this computer and cannot be downloaded.

    Examples
    --------
    >>> import ipwmeta as im
    >>> studies = im.datasets.antidepressants(look_alike="if-missing")
    >>> studies.n_published, studies.revealed().n_published
    (50, 73)
    """
    fda = _checks.choice(values, ("journal", "fda"), "source of values") == "fda"
    if trials := store.real_trials(look_alike, "antidepressants", "fda" if fda else "all"):
        return to_studies(trials, measure="SMD", name="Antidepressants" + ", FDA values" * fda)
    trials = look_alikes.score_trials("antidepressants", 50, 23, arm_size=70)
    return to_studies(trials, measure="SMD", name="Antidepressants look-alike", notice=NOTICE)


def cipriani(drug: str, look_alike: LookAlike = False) -> Studies:
    """Load the placebo-controlled trials of one antidepressant (Cipriani et al., 2018).

    The effect is the log odds ratio of response among all who were randomised, with a trial's dose arms
    added together; a positive one favours the drug. Most unpublished trials have a hidden result. Which
    trials count as unpublished follows the source's labels, and some of those are uncertain.
    The file is downloaded once; see `fetch`.

    Parameters
    ----------
    drug : str
        One of `CIPRIANI_DRUGS`.
    look_alike : {False, True, "if-missing"}
        As in `antidepressants`.

    Examples
    --------
    >>> import ipwmeta as im
    >>> im.datasets.cipriani("reboxetine", look_alike="if-missing").n_published
    4
    """
    drug = _checks.choice(drug.strip().lower() if isinstance(drug, str) else drug, CIPRIANI_DRUGS, "drug")
    if trials := store.real_trials(look_alike, "cipriani", drug):
        return to_studies(trials, measure="log OR", name=drug.capitalize())
    trials = look_alikes.response_trials(drug, *CIPRIANI_COUNTS[drug])
    return to_studies(trials, measure="log OR", name=f"{drug.capitalize()} look-alike", notice=NOTICE)
