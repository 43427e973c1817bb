"""Example data sets, and the tables printed in Huang et al. (2023)."""

from ipwmeta.datasets.antidepressant_trials import CIPRIANI_DRUGS, antidepressants, cipriani
from ipwmeta.datasets.clopidogrel_trials import clopidogrel
from ipwmeta.datasets.download import fetch
from ipwmeta.datasets.other_fields import axfors, lehmann
from ipwmeta.datasets.paper import paper_cell, paper_simulations, paper_table
from ipwmeta.datasets.scoreboards import drawer_reviews, range_scoreboard, real_scoreboard, scoreboard
from ipwmeta.datasets.shipped_simulation import beside_paper, simulation_results
from ipwmeta.datasets.store import available, export

__all__ = [
    "CIPRIANI_DRUGS",
    "antidepressants",
    "available",
    "axfors",
    "beside_paper",
    "cipriani",
    "clopidogrel",
    "drawer_reviews",
    "export",
    "fetch",
    "lehmann",
    "paper_cell",
    "paper_simulations",
    "paper_table",
    "range_scoreboard",
    "real_scoreboard",
    "scoreboard",
    "simulation_results",
]
