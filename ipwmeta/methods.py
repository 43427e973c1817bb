"""Every method of pooling or adjusting, defined once.

To add one, add an entry to `METHODS`. `compare`, the simulation, the explorers and the report read it there.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from ipwmeta import _checks, _lazy
from ipwmeta.random_effects import dersimonian_laird
from ipwmeta.restricted_likelihood import reml
from ipwmeta.results import format_interval, format_number
from ipwmeta.selection import SELECTION_FUNCTIONS, Selection, SelectionCurve, one_parameter_functions
from ipwmeta.studies import Studies
from ipwmeta.weighting.estimator import ipw


@dataclass(frozen=True)
class Estimator:
    """What the rest of the package needs to know of a method.

    Attributes
    ----------
    name : str
        Its name in tables and options.
    function : callable
        Takes the studies and `options`, and returns a `Fit`.
    options : tuple of str
        Which of "selection", "solver" and "p" the function takes.
    selections : callable
        Lists the selection functions that it can assume, its default first.
    takes_curves : bool
        Whether it can also assume a `SelectionCurve`.
    interval : str
        The name of its interval. IPW has none here, because the user chooses among several.
    parameters : tuple of str
        Those whose intervals are reported.
    remark : callable
        What to say beside a fit's estimate.
    usual : bool
        Whether it runs without being asked for.
    needs_hidden_results : bool
        Whether it reads the results of unpublished trials, and so applies only where some are known.
    in_words, reference : str
        How a report's methods paragraph names it as a comparator, and its source.
    key : str
        Its name as a Python identifier, if that is not simply `name` in lower case.
    family : str
        The heading under which a list of methods puts it.
    """

    name: str
    function: Callable[..., Any]
    options: tuple[str, ...] = ()
    selections: Callable[[], Iterable[str]] = tuple
    interval: str = "Wald"
    parameters: tuple[str, ...] = ("mu", "tau2")
    remark: Callable[[Any], str] = lambda fit: ""
    usual: bool = False
    needs_hidden_results: bool = False
    in_words: str = ""
    reference: str = ""
    key: str = ""
    family: str = "Other"
    takes_curves: bool = False

    def __post_init__(self) -> None:
        vars(self).update(key=self.key or re.sub(r"\W+", "_", self.name.lower()))

    def applies_to(self, studies: Studies) -> bool:
        """Say whether these studies hold what the method reads."""
        return studies.has_hidden_results or not self.needs_hidden_results

    def can_assume(self, selection: Selection) -> bool:
        """Say whether it can work with this selection function."""
        return self.takes_curves if isinstance(selection, SelectionCurve) else selection in self.selections()

    def fit(self, studies: Studies, **settings: object) -> Any:
        """Fit `studies` with those of the `settings` that are given and that the method takes."""
        given = {name: settings[name] for name in self.options if settings.get(name) not in (None, "")}
        return self.function(studies, **given)


def _left_out(fit: Any) -> str:
    count = fit.studies.n_unpublished
    return f"Unpublished trials left out for lack of a result: {count}." if count else ""


def _prediction(fit: Any) -> str:
    return f"95% prediction interval: {format_interval(fit.prediction_interval(), fit.studies.scale)}."


def _hartung_knapp(fit: Any) -> str:
    shorter = fit.confidence_interval().high < fit.confidence_interval(method="wald").high
    caution = ", with an interval shorter than Wald's" if shorter else ""
    return f"REML's estimate{caution}. {_prediction(fit)}"


def _step_weight(fit: Any) -> str:
    chance = f"{format_number(fit.weights[-1])} times as likely to be published"
    return f"Other results are {chance} as significant, favourable ones." if all(fit.counts) else ""


def _worst_case(fit: Any) -> str:
    return (
        f"A worst case: DL moved by the largest bias, {format_number(fit.bound)} ({fit.studies.scale.name}). "
        "The interval allows any bias up to that."
    )


_UNADJUSTED, _PUBLISHED_ONLY, _WITH_REGISTRY = "Unadjusted", "Published only", "With the registry"

#: In the order of `compare`'s rows.
METHODS: dict[str, Estimator] = {
    method.name: method
    for method in (
        Estimator(
            "DL",
            dersimonian_laird,
            family=_UNADJUSTED,
            usual=True,
            reference="DerSimonian R, Laird N (1986). Meta-analysis in clinical trials. Controlled Clinical "
            "Trials 7(3), 177–188. doi:10.1016/0197-2456(86)90046-2",
        ),
        Estimator(
            "DL, all trials",
            lambda studies: dersimonian_laird(studies.revealed()),
            family=_UNADJUSTED,
            remark=_left_out,
            usual=True,
            needs_hidden_results=True,
            key="all_trials",
        ),
        Estimator(
            "REML",
            reml,
            family=_UNADJUSTED,
            remark=_prediction,
            in_words="unadjusted pooling by restricted maximum likelihood (Viechtbauer, 2005)",
            reference="Viechtbauer W (2005). Bias and efficiency of meta-analytic variance estimators in the "
            "random-effects model. Journal of Educational and Behavioral Statistics 30(3), 261–293. "
            "doi:10.3102/10769986030003261",
        ),
        Estimator(
            "Hartung-Knapp",
            partial(reml, interval="hartung-knapp"),
            family=_UNADJUSTED,
            interval="t",
            remark=_hartung_knapp,
            in_words="the Hartung-Knapp interval around the unadjusted REML estimate (Knapp and Hartung, "
            "2003)",
            reference="Knapp G, Hartung J (2003). Improved tests for a random effects meta-regression with a "
            "single covariate. Statistics in Medicine 22(17), 2693–2710. doi:10.1002/sim.1482",
        ),
        Estimator(
            "Trim-and-fill",
            _lazy.function("ipwmeta.comparators:trim_and_fill"),
            family=_PUBLISHED_ONLY,
            parameters=("mu",),
            remark=lambda fit: f"Trials filled in: {fit.n_filled}.",
            usual=True,
            in_words="trim-and-fill (Duval and Tweedie, 2000)",
            reference="Duval S, Tweedie R (2000). Trim and fill: a simple funnel-plot-based method of "
            "testing and adjusting for publication bias in meta-analysis. Biometrics 56(2), 455–463. "
            "doi:10.1111/j.0006-341x.2000.00455.x",
        ),
        Estimator(
            "PET-PEESE",
            _lazy.function("ipwmeta.comparators:pet_peese"),
            family=_PUBLISHED_ONLY,
            interval="t",
            parameters=("mu",),
            remark=lambda fit: fit.rule,
            in_words="PET-PEESE (Stanley and Doucouliagos, 2014; PEESE if PET's one-sided p-value was "
            "under 0.05)",
            reference="Stanley TD, Doucouliagos H (2014). Meta-regression approximations to reduce "
            "publication selection bias. Research Synthesis Methods 5(1), 60–78. doi:10.1002/jrsm.1095",
        ),
        Estimator(
            "Step model",
            _lazy.function("ipwmeta.comparators:step_model"),
            family=_PUBLISHED_ONLY,
            remark=_step_weight,
            in_words="a selection model with a step at a one-sided p-value of 0.025 (Vevea and Hedges, 1995)",
            reference="Vevea JL, Hedges LV (1995). A general linear model for estimating effect size in the "
            "presence of publication bias. Psychometrika 60(3), 419–435. doi:10.1007/BF02294384",
        ),
        Estimator(
            "Preston",
            _lazy.function("ipwmeta.comparators:preston"),
            family=_PUBLISHED_ONLY,
            options=("selection",),
            selections=one_parameter_functions,
            usual=True,
            in_words="the selection model of Preston et al. (2004)",
            reference="Preston C, Ashby D, Smyth R (2004). Adjusting for publication bias: modelling the "
            "selection process. Journal of Evaluation in Clinical Practice 10(2), 313–322. "
            "doi:10.1111/j.1365-2753.2003.00457.x",
        ),
        Estimator(
            "Copas",
            _lazy.function("ipwmeta.comparators:copas"),
            family=_WITH_REGISTRY,
            options=("p",),
            selections=lambda: ["2-probit"],
            interval="profile",
            parameters=("mu",),
            remark=lambda fit: f"Assumes that {fit.p:.0%} of trials are published.",
            usual=True,
            in_words="the sensitivity analysis of Copas (2013)",
            reference="Copas JB (2013). A likelihood-based sensitivity analysis for publication bias in "
            "meta-analysis. Journal of the Royal Statistical Society, Series C 62(1), 47–66.",
        ),
        Estimator(
            "Registry Copas",
            _lazy.function("ipwmeta.comparators:registry_copas"),
            family=_WITH_REGISTRY,
            interval="profile",
            parameters=("mu",),
            remark=lambda fit: f"ρ is {format_number(fit.rho)}." if fit.rho else "",
            in_words="the Copas selection model with the registry in its likelihood (Huang et al., 2021)",
            reference="Huang A, Komukai S, Friede T, Hattori S (2021). Using clinical trial registries to "
            "inform Copas selection model for publication bias in meta-analysis. Research Synthesis Methods "
            "12(5), 658–673.",
        ),
        Estimator(
            "Bias bound",
            _lazy.function("ipwmeta.comparators:bias_bound"),
            family=_WITH_REGISTRY,
            interval="widened",
            parameters=("mu",),
            remark=_worst_case,
            in_words="the worst-case bound on the bias of Copas and Jackson (2004)",
            reference="Copas J, Jackson D (2004). A bound for publication bias based on the fraction of "
            "unpublished studies. Biometrics 60(1), 146–153. doi:10.1111/j.0006-341X.2004.00161.x",
        ),
        Estimator(
            "IPW",
            ipw,
            family=_WITH_REGISTRY,
            options=("selection", "solver"),
            selections=SELECTION_FUNCTIONS.keys,
            takes_curves=True,
            interval="",
            usual=True,
            reference="Huang A, Morikawa K, Friede T, Hattori S (2023). Adjusting for publication bias in "
            "meta-analysis via inverse probability weighting using clinical trial registries. Biometrics "
            "79(3), 2089–2102. doi:10.1111/biom.13822",
        ),
        Estimator(
            "Model average",
            _lazy.function("ipwmeta.averaging:model_average"),
            family=_WITH_REGISTRY,
            interval="credible",
            remark=lambda fit: "Our extension, not peer reviewed.",
            in_words="a Bayesian average over selection functions (an extension in ipwmeta that has not been "
            "peer reviewed)",
        ),
    )
}


def method_name(name: str) -> str:
    """Return the key of `METHODS` that `name` means, or else `name` itself, for the caller to refuse.

    Case and punctuation do not matter, so each function's name, such as "trim_and_fill", is its method's too.
    """
    keys = {key: key for key in METHODS} | {dersimonian_laird.__name__: "DL"}
    return keys.get(str(_checks.respelt(name, keys)), name)


def usual_methods(studies: Studies) -> list[str]:
    """Name the methods that run on these studies without being asked for."""
    return [name for name, method in METHODS.items() if method.usual and method.applies_to(studies)]
