"""A question that cannot be marked stops the build, which says where it is."""

import io

import pytest
from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace

RIGHT, WRONG = "- [x] Yes.\n  > Because.\n", "- [ ] No.\n  > Because.\n"
FAULTS = {
    f"Is it?\n\n{WRONG}{WRONG}": "has no right answers",
    f"Is it?\n\n{RIGHT}{WRONG}{RIGHT}": "has 2 right answers",
    f"Is it?\n\n{RIGHT}- [ ] No.\n": "has no reason for answer B",
    f"Is it?\n\n- [x] Yes.\n  >\n{WRONG}": "has no reason for answer A",
    f"Is it?\n\n{RIGHT}{WRONG}\nAn afterthought.\n": "has no reason for answer B",
    f"Is it?\n\n{RIGHT}- [ ]\n  > Because.\n": "has no text for answer B",
    f"Is it?\n\n{RIGHT}{WRONG}- [] Maybe.\n  > Because.\n": "for answer B",
    f"Is it?\n\n- [] Maybe.\n  > Because.\n{RIGHT}{WRONG}": "has an answer whose box is mistyped",
    f"Is it?\n\n{RIGHT}": "needs 2 to 26 answers",
    f"{RIGHT}{WRONG}": "asks nothing",
}
SOUND = (
    f"Given:\n\n- a list\n- of facts\n\nIs it?\n\n{RIGHT}\n* [ ] No,\n  not so.\n\n  > One.\n  >\n  > Two.\n"
)


@pytest.fixture(scope="module")
def warnings(tmp_path_factory):
    """What Sphinx says of each question, which is on line 3 of a page of its own."""
    folder, said = tmp_path_factory.mktemp("questions"), io.StringIO()
    names = {text: f"page{number}.md" for number, text in enumerate([SOUND, *FAULTS])}
    for text, name in names.items():
        (folder / name).write_text(f"# Title\n\n```{{question}}\n{text}```\n")
    settings = {"extensions": ["myst_parser", "ipwmeta_widgets.live.sphinx.questions"], "root_doc": "page0"}
    with docutils_namespace():
        Sphinx(folder, None, folder / "out", folder / "trees", "dummy", settings, None, said).build()
    lines = said.getvalue().splitlines()
    return {text: [line for line in lines if f"{name}:3: " in line] for text, name in names.items()}


@pytest.mark.parametrize("text", FAULTS, ids=FAULTS.values())
def test_a_faulty_question_is_named(warnings, text):
    (warning,) = warnings[text]
    assert 'WARNING: the question "' in warning
    assert FAULTS[text] in warning


def test_a_sound_question_passes(warnings):
    assert warnings[SOUND] == []
