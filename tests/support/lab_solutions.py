"""The lab as a student would fill it in: the code by cell id, and the written answers by name."""

import json
import re

from ipwmeta_widgets.live.sources import book_source, page_file

SEED_CELL = "0b6f597c"
#: What goes in place of each `...`.
BLANKS = {
    "selection": '"1-logit"',
    "interval": '"bootstrap"',
    "dl": "im.dersimonian_laird(studies)",
    "odds_ratio": "np.exp(dl.mu)",
    "limits": "np.exp(dl.confidence_interval())",
    "funnel": "im.plots.funnel(studies)",
    "egger": "im.egger(studies)",
    "fit": "im.ipw(studies, selection)",
    "result": "fit.summary(method=interval, rng=1)",
    "missing": "np.sqrt(studies.unpublished_n).sum()",
    "put_back": "(fit.weights - 1) @ np.sqrt(studies.n)",
    "stronger": "im.beta_sensitivity(studies, selection, method=interval, rng=1)",
    "missed": "im.missed_trials_sensitivity(studies, selection, method=interval, rng=1)",
    "everything": "im.dersimonian_laird(studies.revealed())",
    "closer": "abs(fit.mu - everything.mu) < abs(dl.mu - everything.mu)",
    "half_found": "studies.replace(unpublished_n=studies.unpublished_n[::2])",
    "refit": "im.ipw(half_found, selection)",
}
WRITTEN = {
    "name": "Test Student Ø",
    "plan": "One parameter, as there are few trials.\n\nThe bootstrap, as it holds under strong selection.",
    "describe": "Neither can prove selection, or exclude it.",
    "adjust": 'The trial with the least favourable t, which "stands in" for the others.',
    "results": "The odds ratio moves towards 1, if β is as estimated.",
    "drawer": "No: bias is an average over many reviews.",
    "prediction": "It will move back towards DL.",
    "harder": "The selection function would be unknown.",
}
#: The command's marks for tasks 1 to 6, when all is right.
FULL_MARKS = [1, 2, 3, 2, 1, 1]


def solutions(seed=42, **changes):
    """Return the whole source of each cell that a student edits, in order. `changes` replace `BLANKS`."""
    blanks, solved = BLANKS | changes, {}
    assert blanks.keys() == BLANKS.keys()
    for cell in json.loads(page_file(book_source(), "lab").read_bytes())["cells"]:
        source = "".join(cell["source"])
        if cell["id"] == SEED_CELL:
            solved[cell["id"]] = source.replace("seed = 1", f"seed = {seed}")
        elif cell["cell_type"] == "code" and "..." in source:
            solved[cell["id"]] = re.sub(
                r"(?m)^(\w+) = \.\.\..*", lambda it: f"{it[1]} = {blanks[it[1]]}", source
            )
    return solved
