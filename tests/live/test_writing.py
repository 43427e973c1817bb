"""What the build makes of a place for a written answer."""

import io
import re

import pytest
from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace

PLAN = "```{written} plan\nIs a < b,\nand why?\n```\n"
FAULTS = {
    PLAN * 2: "has the name of another on this page",
    '```{written} my "plan"\nWhy?\n```': "needs a name",
    "```{written} plan\n```": "says what to write",
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The sound page, and the warnings. Every page uses the same name, which is allowed."""
    folder, said = tmp_path_factory.mktemp("writing"), io.StringIO()
    texts = {"sound": PLAN} | {f"fault{number}": text for number, text in enumerate(FAULTS)}
    for name, text in texts.items():
        (folder / f"{name}.md").write_text(f"---\norphan: true\n---\n# Title\n\n{text}")
    settings = {"extensions": ["myst_parser", "ipwmeta_widgets.live.sphinx.writing"], "root_doc": "sound"}
    with docutils_namespace():
        Sphinx(folder, None, folder / "out", folder / "trees", "html", settings, None, said).build()
    return (folder / "out/sound.html").read_text("utf-8"), said.getvalue().splitlines()


def test_the_box_has_its_name_and_a_label(built):
    page, warnings = built
    assert re.findall('<div class="ipw-writing">(.*?)</div>', page) == [
        '<label for="written-plan">Is a &lt; b, and why?</label>'
        '<textarea data-ipw-written="plan" id="written-plan" rows="4"></textarea>'
    ]
    assert [line for line in warnings if "sound.md" in line] == []


@pytest.mark.parametrize(("number", "message"), list(enumerate(FAULTS.values())))
def test_a_faulty_box_is_named(built, number, message):
    (warning,) = [line for line in built[1] if f"fault{number}.md" in line]
    assert message in warning
