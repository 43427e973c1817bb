"""The methods that the scoreboards compare, each with the settings that it enters with."""

from collections.abc import Iterable
from typing import NamedTuple

from ipwmeta import _checks
from ipwmeta.errors import InputError
from ipwmeta.methods import method_name
from ipwmeta.simulation.methods import Method

#: Not a rival, but the mark to aim at: the analysis that sees the hidden results.
BENCHMARK = "DL, all trials"


class ScoredMethod(NamedTuple):
    """A method, and the share of a simulation's replicates that it gets. A slow one gets fewer."""

    method: Method
    share: float = 1.0


#: By their names on the scoreboards. Those that read the registry come last.
SCORED_METHODS = {
    BENCHMARK: ScoredMethod(Method(BENCHMARK)),
    "DL": ScoredMethod(Method("DL")),
    "REML": ScoredMethod(Method("REML")),
    "Hartung-Knapp": ScoredMethod(Method("Hartung-Knapp")),
    "Trim-and-fill": ScoredMethod(Method("Trim-and-fill")),
    "PET-PEESE": ScoredMethod(Method("PET-PEESE")),
    "Step model": ScoredMethod(Method("Step model")),
    "Preston": ScoredMethod(Method("Preston"), 0.1),
    "Bias bound": ScoredMethod(Method("Bias bound")),
    "Copas": ScoredMethod(Method("Copas"), 0.1),
    "Registry Copas": ScoredMethod(Method("Registry Copas"), 0.1),
    "IPW 1-logit": ScoredMethod(Method("IPW", "1-logit")),
    "IPW 1-mlogit": ScoredMethod(Method("IPW", "1-mlogit"), 0.2),
    "IPW 2-probit": ScoredMethod(Method("IPW", "2-probit", intervals=("robust",)), 0.1),
    "Model average": ScoredMethod(Method("Model average"), 0.2),
}


def chosen_methods(methods: Iterable[str] | None) -> dict[str, ScoredMethod]:
    """Pick by the names on the scoreboards or in `compare`, so that "IPW" stands for each of its forms."""
    if methods is None:
        return dict(SCORED_METHODS)
    known = dict.fromkeys([*SCORED_METHODS, *(entry.method.name for entry in SCORED_METHODS.values())])
    given = [methods] if isinstance(methods, str) else methods
    wanted = {_checks.choice(_checks.respelt(method_name(name), known), known, "method") for name in given}
    if not wanted:
        raise InputError("There is nothing to score. Give at least one method.")
    return {name: entry for name, entry in SCORED_METHODS.items() if wanted & {name, entry.method.name}}
