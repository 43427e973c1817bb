"""The note in each notebook on how to run it, and on the data behind its numbers."""

from collections.abc import Collection

from ipwmeta.datasets.sources import SOURCES
from ipwmeta_widgets.live.notebooks import markup
from ipwmeta_widgets.live.notebooks.wheel import WHEEL


def preface(code: str, missing: Collection[str], *, alone: bool) -> str:
    """Return the note for a notebook with this code, whose numbers were computed without `missing`."""
    where = "The book's download button offers it" if alone else "It came in this notebook's folder"
    setup = markup.fold(
        "Run all the cells to see the figures and controls. Open this if ipwmeta is missing, as on Colab.",
        f"You need the file `{WHEEL}`. {where}. Put it beside the notebook (on Colab, upload it in the Files "
        "pane, once in each session), and run this in a new cell:",
        markup.code(f'%pip install "./{WHEEL}[data]"', "python"),
        "Then restart the kernel. Do not install ipwmeta by its name alone: the project is in no package "
        "index, so that could fetch someone else's code.",
        "Some cells are folded, but still run. Click one to read it. The numbers in the text were computed "
        "when this copy was made, and do not follow your edits.",
    )
    return markup.paragraphs(setup, _data_note(code, missing))


def _data_note(code: str, missing: Collection[str]) -> str:
    if "if-missing" not in code:
        return ""
    named = [name for name in SOURCES if f"{name}(" in code]
    used = named if named and "drawer_reviews" not in code else SOURCES
    if absent := [f"`{name}`" for name in used if name in missing]:
        return markup.quote(
            "**This copy was made with simulated look-alikes** in place of the real data "
            f"({', '.join(absent)}). Numbers in the text that come from them say nothing about any "
            "treatment. For the real ones, run `ipwmeta fetch`, and then make a fresh copy."
        )
    return markup.quote(
        "**The text quotes the real data.** To download them, run `!ipwmeta fetch` in a cell, once. Without "
        "them the code uses simulated look-alikes, labelled as such, and its results will differ "
        "from the text."
    )
