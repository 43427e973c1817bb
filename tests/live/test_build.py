import pytest
from nbformat.v4 import new_markdown_cell

import toy_book
from ipwmeta import datasets
from ipwmeta_widgets.live import BookError, build
from ipwmeta_widgets.live.build import build_book
from toy_book import code, write_page

pytestmark = pytest.mark.slow


@pytest.fixture
def source(tmp_path):
    return toy_book.write_book(tmp_path / "source")


@pytest.fixture(autouse=True)
def library(monkeypatch):
    """Stands for the library's code, so that a test can change it."""
    state = ["first"]
    monkeypatch.setattr(build, "library_digest", lambda: state[0])
    return state


def test_chapters_are_executed_again_only_when_they_or_the_library_change(source, tmp_path, library, capsys):
    def executed(**options):
        build_book(source, folder=tmp_path / "build", **options)
        return "toy: executed" in capsys.readouterr().out

    before = sorted(source.rglob("*"))
    assert executed()
    assert not executed()
    library[0] = "second"
    (source / "book" / "reference.md").write_text(toy_book.API + "\nMore.\n")
    assert not executed(keep_outputs=True)
    assert "More." in (tmp_path / "build/_build/html/book/reference.html").read_text(encoding="utf-8")
    assert executed()
    assert sorted(source.rglob("*")) == before


def test_look_alike_pages_are_not_kept_once_the_real_data_arrive(source, tmp_path, monkeypatch):
    kept = []

    def pretend(staged, folder, partial):
        kept.append((folder / "_build").exists())  # it holds the pages, and the outputs that are reused
        (folder / "_build" / "html").mkdir(parents=True, exist_ok=True)

    monkeypatch.setattr(build, "_run_jupyter_book", pretend)
    for names in ([], [], ["axfors"], ["axfors", "cipriani"]):
        monkeypatch.setattr(datasets, "available", names.__contains__)
        build_book(source, folder=tmp_path / "build", keep_outputs=True)
    assert kept == [False] * 3


def test_every_kind_of_warning_fails_the_build_each_time(source, tmp_path):
    cells = [
        new_markdown_cell("# Faults\n{ref}`nowhere` {func}`ipwmeta.nothing` {cite}`nobody`"),
        code("import matplotlib.pyplot as plt\nplt.plot([1]);"),
        code("import warnings\nwarnings.warn('unannounced')"),
        code("warnings.warn('intended')", "shows-warning"),
        code("1 / 0"),
    ]
    write_page(source, "toy", cells)
    for _ in range(2):
        with pytest.raises(BookError) as failure:
            build_book(source, folder=tmp_path / "build")
        for fault in (
            "nowhere",
            "ipwmeta.nothing",
            "nobody",
            "alternative text",
            "unannounced",
            "ZeroDivision",
        ):
            assert fault in str(failure.value)
        assert "intended" not in str(failure.value)
    assert (build_book(source, folder=tmp_path / "build", allow_warnings=True) / "book/toy.html").is_file()


def test_a_partial_build_lists_references_to_other_pages(source, tmp_path, capsys):
    html = build_book(source, folder=tmp_path / "build", only=["toy"])
    assert [path.name for path in html.glob("book/*.html")] == ["toy.html"]
    assert "build_book" in capsys.readouterr().out


def test_a_partial_build_allows_no_other_warning(source, tmp_path, capsys):
    roles = " ".join(f"{{{role}}}`away`" for role in ("ref", "numref", "doc", "term", "eq"))
    page = source / "book" / "reference.md"
    page.write_text(f"# Reference\n\n{roles} [away](away.md)\n")
    build_book(source, folder=tmp_path / "build", only=["reference"])
    assert capsys.readouterr().out.count("WARNING") == 6
    page.write_text("# Reference\n\n```{question}\nIs there an undefined label?\n```\n")
    with pytest.raises(BookError, match="needs 2 to 26 answers"):
        build_book(source, folder=tmp_path / "build", only=["reference"])


def test_pages_that_are_read_side_by_side_may_not_share_a_name(tmp_path):
    source, names = toy_book.write_book(tmp_path / "source"), [f"page{number}" for number in range(8)]
    for name in names:
        (source / "book" / f"{name}.md").write_text(f"# {name}\n")
    for name in names[:2]:  # neighbours go to different processes
        (source / "book" / f"{name}.md").write_text("(twice)=\n# Title\n\n$$\na\n$$ (again)\n")
    chapters = "".join(f"- file: book/{name}\n" for name in names)
    (source / "_toc.yml").write_text(f"format: jb-book\nroot: book/reference\nchapters:\n{chapters}")
    with pytest.raises(BookError, match=r"equation again is also defined in book/page0(.|\n)*label twice"):
        build_book(source, folder=tmp_path / "build")


def test_a_folder_with_other_contents_is_not_built_in(source):
    with pytest.raises(BookError, match="in use for something else"):
        build_book(source, folder=source)
