"""A page for the toy book, with a real lesson. Its second experiment has two moves."""

from toy_book import code, new_markdown_cell, write_page

LESSON = """\
def experiment(title, move):
    return iw.Experiment(
        title, "Which way?", choices=["Up", "<b>Down</b>"], answer="Up", move=move, panels=["estimates"],
        explain=lambda *screens: f"It ends at {screens[-1].effect}.",
    )

iw.Lesson(
    iw.SelectionExplorer(beta=0),
    experiment("Choosier journals", {"beta": 4}),
    experiment("Little by little", [{"beta": 1}, {"beta": 2}]),
    experiment("Feed the wombat", {"beta": 3}),
)"""


def add_to(folder):
    """Add the page "lesson" to the toy book in `folder`."""
    cells = [new_markdown_cell("# Lesson"), code("import ipwmeta_widgets as iw", "remove-cell")]
    cells += [code(LESSON, "remove-input"), new_markdown_cell("\n\n".join(["A line to scroll past."] * 45))]
    write_page(folder, "lesson", cells)
    with (folder / "_toc.yml").open("a") as contents:
        contents.write("- file: book/lesson\n")
