"""Turning the page in one tab, so that Python keeps running, and a page of the toy book to try it on."""

from toy_book import code, new_markdown_cell, write_page

# Marks the window, so that a swap can be told from a load, and counts the swaps.
WATCH = """() => {
    if (window.swaps === undefined) document.addEventListener("ipw:page", () => window.swaps += 1);
    return window.swaps ??= 0;
}"""
FILLER = "\n\n".join(["A line to scroll past."] * 45)
EQUATION = "```{{math}}\n:label: {}\na^2\n```"
NUMBERED = "$$\\begin{equation}b \\label{own} \\tag{T}\\end{equation}$$\n\nSee $\\eqref{own}$."
FOLDED = "```{admonition} Folded\n:class: dropdown\n\n(tucked)=\nTucked away.\n```"
DRAW = """\
def draw(name):
    json.drawn.append(name)
    box = widgets.VBox([widgets.IntSlider(description=name), widgets.HTML(f'<p id="at-{name}">0</p>')])
    box.children[0].observe(lambda change: setattr(box.children[1], "value", f"moved {change.new}"), "value")
    bundle = box._repr_mimebundle_() | {"text/html": f'<p class="ipw-preview" id="at-{name}">{name}</p>'}
    display(bundle, raw=True)"""


def swapping(page, action):
    """Do something that leads to another page, and wait until that has been swapped in."""
    before = page.evaluate(WATCH)
    action()
    page.wait_for_function("before => window.swaps !== before", arg=before)
    assert page.evaluate("window.swaps") == before + 1, "the page was loaded, not swapped"
    return page


def turn_to(reader, name):
    """Go to a page, such as "10-clopidogrel" or "toy#part", by a link. A new tab has to load it."""
    page = reader.page
    if not page.url.startswith(reader.book.root):
        page.goto(f"{reader.book.root}book/{address(name)}")
        return page
    return swapping(page, lambda: follow(reader, f"book/{address(name)}"))


def live(reader, name):
    """Turn to a page, and wait until it is live."""
    turn_to(reader, name)
    return reader.go_live()


def address(name):
    stem, mark, fragment = name.partition("#")
    return f"{stem}.html{mark}{fragment}"


def follow(reader, path):
    """Click a link to a path in the book, without the scrolling that a link in the page would need."""
    click = """href => {
        const link = document.body.appendChild(Object.assign(document.createElement("a"), {href}));
        link.click();
        link.remove();
    }"""
    reader.page.evaluate(click, reader.book.root + path)


def add_page(folder):
    """Add "long" to the toy book: three small explorers far apart, with sections, maths and folds."""
    text = new_markdown_cell
    cells = [
        text(f"# Long\n\nSee {{eq}}`square`, and [the fold](tucked).\n\n{NUMBERED}"),
        code("import ipywidgets as widgets"),
        code("import json\njson.drawn = []  # where any namespace can find it", "remove-cell"),
        code(DRAW, "hide-cell"),
        code("draw('top')", "remove-input"),
        text(f"{FILLER}\n\n## Middle"),
        code("draw('middle')", "remove-input"),
        text(f"{EQUATION.format('square')}\n\n{FILLER}\n\n## Bottom\n\nA quagga."),
        code("draw('bottom')", "remove-input"),
        code("draw('unseen')", "remove-cell"),
        text(f"{FOLDED}\n\n{FILLER}"),
        code("# Your code here"),
    ]
    write_page(folder, "long", cells)
    with (folder / "_toc.yml").open("a") as contents:
        contents.write("- file: book/long\n")
