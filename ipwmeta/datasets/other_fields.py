"""Two reviews from outside psychiatry in which the unpublished results are known."""

from ipwmeta import _checks
from ipwmeta.datasets import look_alikes, store
from ipwmeta.datasets.look_alikes import LookAlike
from ipwmeta.datasets.readers import LEHMANN_COUNTS
from ipwmeta.datasets.trials import to_studies
from ipwmeta.studies import Studies


def axfors(look_alike: LookAlike = False) -> Studies:
    """Load 28 trials of hydroxychloroquine for COVID-19, found through registries (Axfors et al., 2021).

    Thirteen had been published when the review was done. The effect is the log odds ratio of death, so a
    negative one favours the drug. One trial has most of the weight, and many have no deaths; a table with
    an empty cell gets 0.5 added to all four. The file is downloaded once; see `fetch`.

    Parameters
    ----------
    look_alike : {False, True, "if-missing"}
        As in `antidepressants`.

    Examples
    --------
    >>> import ipwmeta as im
    >>> im.datasets.axfors(look_alike="if-missing").n_unpublished
    15
    """
    name, notice = "Hydroxychloroquine", ""
    if not (trials := store.real_trials(look_alike, "axfors", "hcq")):
        trials, name, notice = look_alikes.mortality_trials(13, 15), f"{name} look-alike", look_alikes.NOTICE
    return to_studies(trials, measure="log OR", name=name, notice=notice, direction="negative")


def lehmann(raters: str, look_alike: LookAlike = False) -> Studies:
    """Load the experiments on whether red makes a person look more attractive (Lehmann et al., 2018).

    The effect is a standardised mean difference, and a positive one favours red. This field has no
    registry: we count an experiment as published if it is in a journal. Several can come from one paper.
    The file is downloaded once; see `fetch`.

    Parameters
    ----------
    raters : {"men", "women"}
        Who gave the ratings.
    look_alike : {False, True, "if-missing"}
        As in `antidepressants`.

    Examples
    --------
    >>> import ipwmeta as im
    >>> im.datasets.lehmann("women", look_alike="if-missing").n_published
    16
    """
    name = f"Red, rated by {_checks.choice(raters, LEHMANN_COUNTS, 'group of raters')}"
    if trials := store.real_trials(look_alike, "lehmann", raters):
        return to_studies(trials, measure="SMD", name=name)
    trials = look_alikes.score_trials(raters, *LEHMANN_COUNTS[raters], arm_size=30)
    return to_studies(trials, measure="SMD", name=f"{name} (look-alike)", notice=look_alikes.NOTICE)
