"""The scenarios of the simulation study: the paper's 48, and 15 that it lacks."""

from collections.abc import Iterable

from ipwmeta.simulation.methods import Method, default_methods
from ipwmeta.simulation.scenario import Scenario

#: The true β of each selection function in Huang et al. (2023).
PAPER_BETA: dict[str, float | tuple[float, ...]] = {
    "1-logit": 2.0,
    "1-mlogit": 5.0,
    "2-probit": (-0.3, -1.0),
    "2-logit": (-0.3, -1.0),
}
#: Probit selection that ignores the result, and probit selection that barely heeds it.
EXTRA_BETA = {"random": (0.7, 0.0), "weak": (0.2, -0.3)}

_TABLES = {"1-logit": ("1", "2"), "1-mlogit": ("S1", "S2"), "2-probit": ("3", "4"), "2-logit": ("S3", "S4")}


def _grid(truths: Iterable[tuple[str, float | tuple[float, ...]]], sizes: tuple[int, ...]) -> list[Scenario]:
    return [
        Scenario(n_studies=n_studies, tau=tau, selection=selection, beta=beta)
        for selection, beta in truths
        for tau in (0.05, 0.15, 0.3)
        for n_studies in sizes
    ]


def paper_scenarios() -> list[Scenario]:
    """List the 48 scenarios behind the paper's eight tables."""
    return _grid(PAPER_BETA.items(), (15, 25, 50, 100))


def extra_scenarios() -> list[Scenario]:
    """List random non-publication and weak selection, with 25 and 100 trials and the paper's values of τ."""
    return _grid((("2-probit", beta) for beta in EXTRA_BETA.values()), (25, 100))


def strong_scenarios() -> list[Scenario]:
    """List three worlds of strong 1-logit selection on a small or absent effect, with τ = 0.15."""
    return [
        Scenario(n_studies=n_studies, tau=0.15, selection="1-logit", beta=beta, mu=mu)
        for mu, beta, n_studies in ((-0.2, 7, 75), (0, 4, 30), (0, 7, 30))
    ]


def table_name(scenario: Scenario, parameter: str) -> str:
    """Name the paper's table that holds a cell; or "random", "weak" or "strong"; or else "" for none."""
    if scenario in paper_scenarios():
        return _TABLES[str(scenario.selection)][parameter == "tau2"]
    if scenario in extra_scenarios():
        return next(name for name, beta in EXTRA_BETA.items() if beta == scenario.beta)
    return "strong" if scenario in strong_scenarios() else ""


def study_plan(*, extended: bool) -> list[tuple[Scenario, Method]]:
    """Pair each of the paper's scenarios with its methods and, if `extended`, add ours."""
    plan = [(s, method) for s in paper_scenarios() for method in default_methods(s, paper_only=not extended)]
    for scenario in extra_scenarios() if extended else ():
        # These worlds test IPW's two solvers, and one parameter, which cannot describe them.
        methods = [m for m in default_methods(scenario) if m.selection != "2-logit" and m.name != "Copas"]
        methods.append(Method("IPW", "1-logit", intervals=("bootstrap", "jackknife")))
        plan += [(scenario, method) for method in methods]
    for scenario in strong_scenarios() if extended else ():
        # These test the intervals, so IPW has the right selection function.
        right = Method("IPW", scenario.selection, intervals=("sandwich", "bootstrap", "jackknife"))
        plan += [(scenario, Method("DL")), (scenario, right)]
    return plan
