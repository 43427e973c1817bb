"""Simulated meta-analyses, and studies of how the estimators behave on them."""

from ipwmeta.simulation.design import PAPER_BETA, extra_scenarios, paper_scenarios, strong_scenarios
from ipwmeta.simulation.drawer import open_drawer
from ipwmeta.simulation.methods import Method, default_methods
from ipwmeta.simulation.range_scoreboard import run_range_scoreboard
from ipwmeta.simulation.replicates import run_replicates
from ipwmeta.simulation.runner import run_simulation, run_study
from ipwmeta.simulation.scenario import Scenario, simulate
from ipwmeta.simulation.scoreboard import average_scores, run_scoreboard
from ipwmeta.simulation.summary import summarise
from ipwmeta.simulation.worlds import scoreboard_worlds

__all__ = [
    "PAPER_BETA",
    "Method",
    "Scenario",
    "average_scores",
    "default_methods",
    "extra_scenarios",
    "open_drawer",
    "paper_scenarios",
    "run_range_scoreboard",
    "run_replicates",
    "run_scoreboard",
    "run_simulation",
    "run_study",
    "scoreboard_worlds",
    "simulate",
    "strong_scenarios",
    "summarise",
]
