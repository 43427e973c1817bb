"""The front page's playground: every frame is drawn beforehand, so it needs no kernel."""

import json
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np

import ipwmeta as im
from ipwmeta import _checks
from ipwmeta.measures import MEASURES
from ipwmeta.plots import forests, funnels, style
from ipwmeta_widgets.core import markup
from ipwmeta_widgets.core.canvas import Canvas
from ipwmeta_widgets.core.markup import div

_SCALE = MEASURES["log OR"]
_BETAS = (0, 1, 2, 3, 4, 5, 6, 8, 10)
_SIZES = (25, 50, 100, 200)
_OPENING = (_BETAS.index(5), _SIZES.index(100))
_LABELS = ("Journals' taste for good news, β", "Trials run")
_TITLES = ("Every trial that was run", "95% intervals (IPW: bootstrap)")
_ROWS = ("All trials", "Published\nonly (DL)", "Published,\nreweighted (IPW)")


class Playground:
    """The file drawer, with sliders for the strength of selection and for the number of trials.

    It is plain HTML with a few lines of JavaScript, so it answers at once in a built page. The trials
    are one draw of `simulate` under "1-logit" selection, and IPW assumes that model. Its interval is the
    bootstrap's.

    Parameters
    ----------
    mu, tau : float
        The true mean log odds ratio, and the standard deviation around it.
    seed : int
        The ``rng`` of `simulate`.

    Attributes
    ----------
    sentence : str
        What the opening frame shows.
    """

    def __init__(self, *, mu: float = -0.2, tau: float = 0.3, seed: int = 1) -> None:
        self._scenario = im.Scenario(n_studies=_SIZES[0], tau=tau, selection="1-logit", beta=0, mu=mu)
        self._seed = _checks.count(seed, "seed", 0)
        self._canvases = funnel, estimates = Canvas(230), Canvas(230)
        if pen := funnel.background():
            funnels.simulation_frame(pen, mu, reach=2.0)
        if pen := estimates.background():
            forests.frame(pen, _SCALE, _ROWS, (mu - 0.75, mu + 0.45))
            pen.vline(_SCALE.display(mu), style.TRUTH, "Truth")
        self._layers: list[list[tuple[str, str]]] = []
        with im.quiet():
            self._frames = [[self._frame(beta, size) for size in _SIZES] for beta in _BETAS]
        self._opening = self._frames[_OPENING[0]][_OPENING[1]]
        self.sentence: str = self._opening["sentence"]

    def _frame(self, beta: float, size: int) -> dict[str, Any]:
        truth = self._scenario.mu
        studies = im.simulate(replace(self._scenario, beta=beta, n_studies=size), rng=self._seed)
        fit = im.ipw(studies)
        rows = [
            forests.fit_row(im.dersimonian_laird(studies.revealed()), ink=style.ALL_TRIALS),
            forests.fit_row(im.dersimonian_laird(studies)),
            forests.fit_row(fit)._replace(doubtful=False),
        ]
        means = truth, rows[1].estimate, rows[2].estimate
        funnels.draw_file_drawer(self._canvases[0].marks(), studies, *means)
        forests.draw_rows(self._canvases[1].marks(), _SCALE, rows)
        true, dl, ipw = _SCALE.display(np.array(means))
        sentence = (
            f"{studies.n_unpublished} of {size} simulated trials stay in the file drawer. "
            f"The true odds ratio is {true:.2f}; the published trials say {dl:.2f}, "
            f"and reweighting them by the registry gives {ipw:.2f}."
        )
        self._layers.append([canvas.layers() for canvas in self._canvases])
        return {"template": len(self._layers) - 1, "sentence": sentence, "readouts": [str(beta), str(size)]}

    def _repr_html_(self) -> str:
        sliders = [
            div(
                "ipw-control",
                f'<span>{label}</span><output aria-hidden="true">{values[at]}</output>',
                f'<input type="range" max="{len(values) - 1}" value="{at}" autocomplete="off" '
                f'aria-label="{label}" aria-valuetext="{values[at]}">',
            )
            for label, values, at in zip(_LABELS, (_BETAS, _SIZES), _OPENING, strict=True)
        ]
        panels = [
            div(
                "ipw-panel",
                div("ipw-title", title),
                markup.picture(self._layers[self._opening["template"]][i], title if i else self.sentence),
                div("ipw-legend", markup.legend(self._canvases[i].legend)),
            )
            for i, title in enumerate(_TITLES)
        ]
        templates = "".join(f"<template>{left[1]}{right[1]}</template>" for left, right in self._layers)
        return (
            f'<div class="ipw-playground {" ".join(markup.CARD)}" '
            f'data-frames="{escape(json.dumps(self._frames))}" '
            f'oninput="{escape(markup.asset("playground.js"))}">{markup.stylesheet()}'
            f"{div('ipw-controls', *sliders)}{div('ipw-figure', *panels)}"
            f'<div class="ipw-sentence" role="status">{self.sentence}</div>{templates}</div>'
        )

    def __repr__(self) -> str:
        return f"Playground: {self.sentence}"
