"""The slides, the lab and the notes for instructors, as far as their sources show."""

import ast
import io
import json
import re

import pytest
from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace

from ipwmeta_widgets import Experiment
from ipwmeta_widgets.live.notebooks.convert import Book
from ipwmeta_widgets.live.sources import book_source, page_file, pages

SOURCE = book_source()
NOTES = "```{notes}\n:minutes: 2\nSay this.\n```\n"
FAULTS = {
    f"{NOTES}## Bare\n": 'the slide "Bare" has 0 {notes}',
    f"{NOTES}## Twice\n{NOTES}{NOTES}": 'the slide "Twice" has 2 {notes}',
    f"{NOTES}## Outer\n{NOTES}### Inner\n{NOTES}": "only ## headings",
    "```{notes}\nNo time.\n```\n": "need their slide's time",
    "```{notes}\n:minutes: 2\n:cut: half\nSay this.\n```\n": "Invalid option value for 'cut'",
}


def written(name, kind):
    """The page's "markdown" or "code", cell by cell."""
    path = page_file(SOURCE, name)
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".md":
        return [text] * (kind == "markdown")
    return ["".join(cell["source"]) for cell in json.loads(text)["cells"] if cell["cell_type"] == kind]


def example(fence, language):
    text = written("d-instructors", "markdown")[0]
    return re.findall(rf"(?ms)^{fence}{language}\n(.*?)^{fence}$", text)


@pytest.mark.parametrize(("option", "total"), [("minutes", 90), ("cut", 50)])
def test_the_slides_fill_the_class(option, total):
    minutes = re.findall(rf"(?m)^:{option}: (\d+)$", "\n".join(written("slides", "markdown")))
    assert sum(map(int, minutes)) == total


def test_the_lab_leaves_every_task_to_the_student():
    world, draw, *scaffolds = written("lab", "code")
    assert "revealed" not in world + draw
    for task, scaffold in enumerate(scaffolds, start=1):
        *blanks, last = ast.parse(scaffold).body
        assert {ast.unparse(statement.value) for statement in blanks} == {"..."}
        assert ast.unparse(last).startswith(f"record({task}, seed, course, ")


def test_only_the_instructors_page_leads_to_the_key_which_is_not_handed_out():
    leading = [path.stem for path in pages(SOURCE) if "lab-key" in path.read_text(encoding="utf-8")]
    assert leading == ["d-instructors"]
    assert not Book(SOURCE).handed_out(page_file(SOURCE, "lab-key"))


def anchors(name):
    calls = (node for cell in written(name, "code") for node in ast.walk(ast.parse(cell)))
    experiments = (
        node for node in calls if isinstance(node, ast.Call) and ast.unparse(node.func) == "Experiment"
    )
    return {Experiment(each.args[0].value, "?", move={"any": 1}, explain="").anchor for each in experiments}


def test_every_link_to_an_experiment_finds_it():
    links = [
        (page or path.stem, anchor)
        for path in pages(SOURCE)
        for text in written(path.stem, "markdown")
        for page, anchor in re.findall(r'[("](?:([\w-]+)\.\w+)?#(experiment-[\w-]+)', text)
    ]
    assert links
    assert [(page, anchor) for page, anchor in links if anchor not in anchors(page)] == []


def test_the_instructors_lesson_and_answer_work():
    names = {}
    lesson, answer = example("```", "python")
    exec(lesson, names)
    names["lesson"].move()
    assert names["lesson"].outcome.answer == "Towards 1"
    names["lesson"].close()
    definition, check = answer.splitlines()
    exec(definition, names)
    assert eval(check, names).state == "right"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The folder of a site with the instructors' slide, an unlisted page and each fault, and the warnings."""
    folder, said = tmp_path_factory.mktemp("slides"), io.StringIO()
    texts = {f"fault{number}": text for number, text in enumerate(FAULTS)}
    texts |= {"sound": NOTES + example("````", "markdown")[0], "key": "Sesame."}
    texts["index"] = "```{toctree}\n" + "\n".join(texts) + "\n```"
    for name, text in texts.items():
        (folder / f"{name}.md").write_text(f"# Title\n\n{text}")
    ours = [f"ipwmeta_widgets.live.sphinx.{name}" for name in ("questions", "slides", "unlisted")]
    settings = {"extensions": ["myst_parser", *ours], "unlisted_pages": ["key"]}
    with docutils_namespace():
        Sphinx(folder, None, folder / "out", folder / "trees", "html", settings, None, said).build()
    return folder / "out", [line for line in said.getvalue().splitlines() if ".md" in line]


def test_the_instructors_slide_builds(built):
    html, warnings = built
    assert [line for line in warnings if "fault" not in line] == []
    page = (html / "sound.html").read_text(encoding="utf-8")
    assert re.findall(r'<section id="(\w+)">', page.partition('<div class="slides">')[2]) == [
        "opening",
        "weights",
    ]
    assert 'data-minutes="3" data-cut="2"' in page
    assert "ipw-question" in page


@pytest.mark.parametrize(("number", "message"), list(enumerate(FAULTS.values())))
def test_a_faulty_slide_is_named(built, number, message):
    assert any(f"fault{number}.md" in line and message in line for line in built[1])


def test_an_unlisted_page_is_built_but_cannot_be_found(built):
    html, _ = built
    assert [path.name for path in html.glob("*.html") if "key.html" in path.read_text("utf-8")] == []
    assert "Sesame" in (html / "key.html").read_text("utf-8")
    assert "sesam" not in (html / "searchindex.js").read_text("utf-8")
