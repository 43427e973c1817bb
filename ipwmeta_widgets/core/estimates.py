"""A panel that sets adjusted estimates beside the unadjusted one, on an axis that stays still."""

from collections.abc import Sequence

import numpy as np

import ipwmeta as im
from ipwmeta.plots import axes, forests, style
from ipwmeta.plots.forests import Row
from ipwmeta_widgets.core.panel import Panel


class EstimatesPanel(Panel):
    """DerSimonian-Laird on the published `studies`, then the rows shown, then all the trials if known."""

    def __init__(self, studies: im.Studies, title: str, height: int) -> None:
        super().__init__("estimates", title, height)
        self._studies = studies
        with im.quiet():
            self._dl = forests.fit_row(im.dersimonian_laird(studies), "DL")
            known = [im.dersimonian_laird(studies.revealed())] if studies.has_hidden_results else []
        self._all = [forests.fit_row(fit, "DL, all\ntrials", ink=style.ALL_TRIALS) for fit in known]

    def draw(self, adjusted: Sequence[Row]) -> None:
        """Draw the `adjusted` rows. The axis widens when an estimate would leave it, unless that ran away."""
        studies, dl = self._studies, self._dl
        rows, width = [dl, *adjusted, *self._all], dl.high - dl.low
        # In lengths of DL's interval, with more room against the favoured direction.
        reach = np.array([-2.5, 1.5])
        kept = [dl, *forests.within_reach(adjusted, [dl]), *self._all]
        moves = [studies.sign * (row.estimate - dl.estimate) / width for row in kept]
        stretch = axes.step_above(float(np.divide.outer(moves, reach).max()), 1.0)
        if pen := self.background(stretch, notice=studies.notice):
            limits = axes.padded(dl.estimate + studies.sign * stretch * width * reach)
            forests.frame(pen, studies.scale, [row.label for row in rows], limits)
        forests.draw_rows(self.marks(), studies.scale, rows)
