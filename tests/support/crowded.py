"""Explorers at the settings that take the most room: two parameters, many trials, notices and cautions."""

import ipwmeta as im
import ipwmeta_widgets as iw
from ipwmeta.methods import METHODS


def explorers():
    """Return one crowded explorer of each kind, and a second where few trials are worse than many."""
    many = im.datasets.antidepressants(look_alike=True)
    few = im.datasets.clopidogrel().replace(notice=many.notice)
    backwards = many.replace(direction="negative")  # draws the longest cautions
    two = {"selection": "2-probit"}
    return [
        iw.SelectionExplorer(few, **two, solver="paper"),
        iw.SelectionExplorer(backwards, **two, solver="paper"),
        iw.SimulationExplorer(**two, n_studies=15, solver="paper"),
        iw.MethodComparison(methods=list(METHODS), **two),
        iw.MethodComparison({"Many": many, "Few": few}, methods=list(METHODS), **two),
        iw.MethodComparison(backwards),
        iw.SensitivityExplorer(backwards, **two, missed=3),
        iw.IdentificationExplorer(backwards),
        iw.CoverageExplorer(**two, n_studies=5, interval="sandwich"),
        iw.HeterogeneityExplorer(many),
        iw.FunnelExplorer(**two, hidden=True),
        iw.PetPeeseExplorer(**two),
        iw.StepModelExplorer(backwards, by_sign=True),
        iw.RegistryCopasExplorer(few, size_factor=12),
        iw.IntervalExplorer(backwards, **two, solver="paper", n_resamples=50),
        iw.ModelAverageExplorer(backwards, **two),
        iw.DrawerExplorer(opened=True),
        iw.CurveExplorer({"Backwards": backwards, "Few": few}, shape="worst", reveal=True),
    ]
