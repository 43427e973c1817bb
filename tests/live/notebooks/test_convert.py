"""What each piece of MyST becomes, in a book of three small pages."""

import json

import pytest
from nbformat.v4 import new_code_cell
from nbformat.v4 import new_markdown_cell as text

import toy_book
from copies import MYST, prose, sources
from ipwmeta_widgets.live import BookError
from ipwmeta_widgets.live.notebooks.convert import Book
from toy_book import code

TOC = """\
format: jb-book
root: book/front
parts:
- {numbered: 1, chapters: [{file: book/one}, {file: book/two}]}
"""
ONE = """\
# First

(place)=
## A place

$$
a = b
$$ (eq-one)

```{glossary}
odds
  A {term}`ratio` of chances {cite:p}`pair`.

ratio
  One over another.
```

```{eval-rst}
.. currentmodule:: ipwmeta

.. autoclass:: Studies
   :members:
```
"""
BIB = r"""
@article{pair, author = {Sch{\"o}n, A. and {van Dam}, B.}, title = {On {DNA}}, journal = {Notes},
  volume = 3, pages = {1--9}, year = {2001}, doi = {10.1/a(b)}}
@book{many, author = {Ann Lee and others}, title = {Why?}, publisher = {Press}, year = {1999}}
"""


@pytest.fixture
def convert(tmp_path):
    (tmp_path / "book").mkdir()
    files = {"book/front.md": "# Front", "book/one.md": ONE, "book/references.bib": BIB, "_toc.yml": TOC}
    for name, content in (files | {"book/dot.png": "dot"}).items():
        (tmp_path / name).write_text(content)

    def convert(*cells, address=None):
        cells = [text(cell) if isinstance(cell, str) else cell for cell in ("# Second", *cells)]
        toy_book.write_page(tmp_path, "two", cells)
        book, path = Book(tmp_path), tmp_path / "book/two.ipynb"
        arguments = (path, lambda _, expression: expression, ())
        notebook = json.loads(book.download(*arguments, address) if address else book.copy(*arguments))
        assert notebook["cells"].pop(0)["source"] == ["# 2. Second"]
        return notebook

    return convert


def anchor(name):
    return f'<a id="{name}" name="{name}"></a>'


def folded(title, body):
    return f"<details><summary><strong>{title}</strong></summary>\n\n{body}\n\n</details>"


@pytest.mark.parametrize(
    ("myst", "plain"),
    [
        ("{eval}`<b>*1* | $2`", r"&lt;b&gt;\*1\* \| \$2"),
        ("{doc}`one`, {doc}`it <one>`", "[First](one.ipynb), [it](one.ipynb)"),
        ("{ref}`place` {eq}`eq-one`", "[A place](one.ipynb#place) [(1.1)](one.ipynb#eq-one)"),
        ("[](place) [it](one.md#a-place)", "[A place](one.ipynb#place) [it](one.ipynb#a-place)"),
        ("[slides](../slides/a.html) [web](https://a.invalid)", "slides [web](https://a.invalid)"),
        ("{meth}`~ipwmeta.Studies.t` {class}`dict`", "[`t()`](one.ipynb#ipwmeta.Studies) `dict`"),
        ("{cite:t}`pair`", "[Schön and van Dam (2001)](#ref-pair)"),
        (
            "{cite:p}`many,pair{p. 2}`",
            "([Lee *et al.*, 1999](#ref-many); [Schön and van Dam, 2001, p. 2](#ref-pair))",
        ),
        ("H{sub}`2` {math}`x`", "H<sub>2</sub> $x$"),
        ("y[^1]\n\n[^1]: Note.", "y<sup>1</sup>\n\n<sup>1</sup> Note."),
        ("``{odd}`a` `` $\\hat{a}`$", "``{odd}`a` `` $\\hat{a}`$"),
        ("```python\n{odd}`a`\n```", "```python\n{odd}`a`\n```"),
        ("% unseen\nTerm\n: Meaning", "**Term**\n\nMeaning"),
        ("```{math}\n:label: e\nx % why\n= y\n```", f"{anchor('e')}\n\n$$x = y \\tag{{2.1}}$$"),
        (":::{note} Mind\n\n$$\nx\n$$\n:::", "> **Note**\n>\n> Mind\n>\n> $$x$$"),
        ("3. a\n\n   ```{tip}\n   b\n   ```\n4. c", "3. a\n\n   > **Tip**\n   >\n   > b\n\n4. c"),
        (
            ":::{admonition} `a` $b_i<c_i$\n:class: dropdown\nd\n:::",
            folded("<code>a</code> $b_i&lt;c_i$", "d"),
        ),
        ("```{notes}\nSlowly.\n```", folded("Speaker's notes", "Slowly.")),
        ("::::{tab-set}\n:::{tab-item} R\nx\n:::\n::::", "**R**\n\nx"),
        (
            "| a |\n|---|\n| $\\|x\\|$ {doc}`one` |",
            "| a |\n| --- |\n| $\\vert x\\vert $ [First](one.ipynb) |",
        ),
        (
            "```{list-table} T\n---\nheader-rows: 1\nname: t\n---\n* - a\n  - b\n* - 1\n  - 2\n```\n"
            "{numref}`t`",
            f"{anchor('t')}**Table 2.1** T\n\n| a | b |\n| --- | --- |\n| 1 | 2 |\n\n[Table 2.1](#t)",
        ),
        ("```{figure} dot.png\n:alt: A\nDot\n```", "![A](data:image/png;base64,ZG90)\n\n**Fig. 2.1** Dot"),
        (
            "```{question}\nWhich?\n\n- [ ] No\n  > Bad {eval}`1`.\n- [x] Yes\n  > Good.\n```",
            "**Question 1**\n\nWhich?\n\n- **A.** No\n- **B.** Yes\n\n"
            + folded("Answer", "- **B is right.** Good.\n- **A is wrong.** Bad 1."),
        ),
    ],
)
def test_myst_becomes_plain_markdown(convert, myst, plain):
    assert sources(convert(myst), "markdown")[0] == plain


@pytest.mark.parametrize(
    ("myst", "message"),
    [
        ("{odd}`a`", "the role {odd}"),
        ("> :::{note}\n> ```{odd}\n> ```\n> :::", "the directive {odd}"),
        ("```{eval-rst}\n.. odd::\n```", ".. odd::"),
        ("{ref}`nowhere`", "'nowhere'"),
        ("{cite:t}`nobody`", "'nobody'"),
        ("![](gone.png)", "'gone.png'"),
        ("```{question}\nWhich?\n- [ ] No\n```", "no right answer"),
        ("```{written} Plan A\nWhy?\n```", "needs a name"),
        ("```{written} plan\n```", "what to write"),
        ("```{written} plan\nWhy?\n```\n```{written} plan\nHow?\n```", "name of another"),
        (":::{note}\n```{written} plan\nWhy?\n```\n:::", "cannot stand in"),
        (":::{dropdown} More\n```{written} plan\nWhy?\n```\n:::", "cannot stand in"),
        ("- ```{written} plan\n  Why?\n  ```", "cannot stand in"),
    ],
)
def test_what_cannot_be_shown_is_an_error(convert, myst, message):
    with pytest.raises(BookError, match=r"two\.ipynb, cell 2") as error:
        convert(myst)
    assert message in str(error.value)


def test_a_notebook_ends_with_its_terms_and_their_references(convert):
    use, terms, references = sources(convert("{term}`Odds`"), "markdown")
    assert use == "[Odds](#term-odds)"
    assert f"{anchor('term-ratio')}**ratio**: One over another." in terms
    assert references == (
        f"## References\n\n- {anchor('ref-pair')}Schön, A.; van Dam, B. (2001). On DNA. *Notes*, 3, 1–9. "
        "[doi:10.1/a(b)](https://doi.org/10.1/a%28b%29)"
    )


def test_a_download_names_other_pages_or_links_to_the_site(convert):
    myst = "{doc}`one`, {ref}`place`"
    assert prose(convert(myst, address=lambda _: None)) == "*First* (chapter 1), A place"
    published = convert(myst, address=lambda page: f"https://a.invalid/{page.stem}.html")
    assert (
        prose(published) == "[First](https://a.invalid/one.html), [A place](https://a.invalid/one.html#place)"
    )


def test_solutions_and_hidden_cells_are_folded_under_a_title(convert):
    notebook = convert(*toy_book.chapter()[1:-1], "Six.\n\n```{solution-end}\n```\nAfter.", code("open"))
    assert not MYST.search(prose(notebook))
    assert f"{anchor('fig-line')}**Fig. 2.1** A *rising* line." in sources(notebook, "markdown")
    assert folded("Solution to Exercise 2.1", "Use `sum`.") in sources(notebook, "markdown")
    assert folded("Solution to Exercise 2.1, in words", "Six.") + "\n\nAfter." in sources(
        notebook, "markdown"
    )
    hidden = [cell for cell in notebook["cells"] if cell["metadata"].get("jupyter", {}).get("source_hidden")]
    assert [(cell["source"][0], "outputs_hidden" in cell["metadata"]["jupyter"]) for cell in hidden] == [
        ("# @title Set-up\n", True),
        ("# @title Code for what follows\n", False),
        ("# @title Draw the figure\n", False),
        ("%%capture\n", True),
    ]
    assert all(cell["metadata"]["cellView"] == "form" for cell in hidden)


def test_a_written_answer_is_a_cell_of_its_own(convert):
    myst = "Before.\n\n```{written} plan\nWhy *so*,\n\nand <how>?\n```\n```{written} b2\nMore\n```\nAfter."
    before, plan, second, after = convert(myst)["cells"]
    assert (before["source"], after["source"]) == (["Before."], ["After."])
    assert [cell["metadata"] for cell in (before, plan, second, after)] == [
        {},
        {"ipwmeta": {"written": "plan"}},
        {"ipwmeta": {"written": "b2"}},
        {},
    ]
    assert plan["source"] == [
        "**Why \\*so\\*, and &lt;how&gt;?** <!-- ipwmeta-written: plan -->\n",
        "\n",
        "*Double-click here, and replace this line with your answer.*",
    ]


def test_code_cells_keep_their_ids_and_no_other_cell_takes_one(convert):
    wanted = ["cell-1", "written-plan", "mine"]
    own = [new_code_cell("1", id=name) for name in wanted]
    cells = convert("Text.", "```{written} plan\nWhy?\n```", *own)["cells"]
    assert [cell["id"] for cell in cells if cell["cell_type"] == "code"] == wanted
    assert len({cell["id"] for cell in cells}) == len(cells)


def test_slides_keep_their_order_and_skip_what_is_added(convert):
    slide = text("{cite:t}`many`", metadata={"slideshow": {"slide_type": "slide"}})
    kinds = [
        cell["metadata"].get("slideshow", {}).get("slide_type") for cell in convert(slide, code("1"))["cells"]
    ]
    assert kinds == ["slide", "skip", None, "skip"]
