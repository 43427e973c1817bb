"""One page on its way from MyST to plain Markdown."""

import base64
import mimetypes
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote

from markdown_it.tree import SyntaxTreeNode

from ipwmeta_widgets.live import BookError
from ipwmeta_widgets.live.notebooks import markup, myst
from ipwmeta_widgets.live.notebooks.bibliography import Reference

#: Gives the text of an expression in the prose, from the index of its cell and the expression.
Numbers = Callable[[int, str], str]


@dataclass(frozen=True)
class Target:
    """Something that can be linked to. `name` is as in "Exercise 3.1", and `number` as in "3.1"."""

    page: Path
    anchor: str = ""
    name: str = ""
    number: str = ""


@dataclass
class Index:
    """What the pages need to know of each other. A first pass over them all fills it in."""

    chapters: dict[Path, int | None]
    references: dict[str, Reference]
    #: By kind (doc, label, heading, term or api) and name.
    targets: dict[tuple[str, str], Target] = field(default_factory=dict)
    definitions: dict[str, str] = field(default_factory=dict)
    linked_headings: set[str] = field(default_factory=set)
    #: Unnumbered pages share one count of their figures, equations and exercises.
    counts: dict[Path, Counter[str]] = field(default_factory=dict)


@dataclass
class Page:
    """The state of a conversion, and its walk through the text. Roles and directives do the rest."""

    path: Path
    index: Index
    roles: Mapping[str, Callable[["Page", str], str]]
    directives: Mapping[str, Callable[["Page", myst.Directive], str]]
    numbers: Numbers
    #: Gives the address of another page, or None if the reader will not have it.
    address: Callable[[Path], str | None]
    strict: bool = False
    #: False in the first pass, whose text is thrown away.
    wanted: bool = True
    cell: int = 0
    title: str = ""
    cited: set[str] = field(default_factory=set)
    terms: set[str] = field(default_factory=set)
    has_bibliography: bool = False
    #: The source of each written answer's cell, by name.
    written: dict[str, str] = field(default_factory=dict)
    counts: Counter[str] = field(default_factory=Counter)
    _labels: list[str] = field(default_factory=list)

    def fault(self, message: str) -> BookError:
        """Return an error that names the place."""
        return BookError(f"{self.path.name}, cell {self.cell + 1}: {message}")

    def count(self, kind: str) -> str:
        """Return the next number for a figure, say, as the book prints it."""
        self.counts[kind] += 1
        chapter = self.index.chapters[self.path]
        number = self.counts[kind]
        for path, other in self.index.chapters.items():
            if path == self.path:
                break
            number += self.index.counts[path][kind] if other == chapter else 0
        return f"{chapter}.{number}" if chapter else str(number)

    def define(self, label: str, name: str = "", number: str = "", kind: str = "label") -> str:
        """Make a target of this place, and return its anchor."""
        if not label:
            return ""
        anchor = f"term-{markup.slug(label)}" if kind == "term" else label
        self.index.targets[kind, label.lower()] = Target(self.path, anchor, name, number)
        return markup.anchor(anchor)

    def find(self, kind: str, name: str) -> Target | None:
        """Return a target. Only a partial build, or the first pass, may do without it."""
        target = self.index.targets.get((kind, name.lower()))
        if target is None and self.strict:
            raise self.fault(f"nothing in the book is named {name!r}.")
        return target

    def link(self, text: str, target: Target | None) -> str:
        """Return a link, or just its text if the reader could not follow it."""
        address = self.address(target.page) if target and target.page != self.path else ""
        if target is None or address is None:
            return text
        address += f"#{quote(target.anchor)}" if target.anchor else ""
        return f"[{text}]({address})" if address else text

    def image(self, address: str, alt: str) -> str:
        """Return an image, with its file inside it."""
        if "://" not in address and not address.startswith("data:"):
            if not (file := self.path.parent / address).is_file():
                raise self.fault(f"there is no image {address!r} beside the page.")
            content = base64.b64encode(file.read_bytes()).decode()
            address = f"data:{mimetypes.guess_type(address)[0]};base64,{content}"
        return f"![{markup.escape(alt)}]({address})"

    def equation(self, latex: str, label: str = "") -> str:
        """Return displayed maths, numbered if it has a label."""
        number = self.count("equation") if label else ""
        return markup.paragraphs(self.define(label, f"({number})", number), markup.formula(latex, number))

    def text(self, source: str) -> str:
        """Convert any number of blocks."""
        return self.blocks(myst.blocks(source))

    def blocks(self, nodes: Sequence[SyntaxTreeNode]) -> str:
        """Convert blocks that are already parsed."""
        return markup.paragraphs(*map(self._block, nodes))

    def inline(self, source: str) -> str:
        """Convert the text of one paragraph."""
        return myst.INLINE.sub(self._span, source)

    def _block(self, node: SyntaxTreeNode) -> str:
        match node.type:
            case "paragraph":
                return self.inline(node.children[0].content)
            case "heading":
                return self._heading(int(node.tag[1]), self.inline(node.children[0].content))
            case "blockquote":
                return markup.quote(self.blocks(node.children))
            case "bullet_list" | "ordered_list":
                return self._list(node)
            case "table":
                return self._table(node)
            case "fence" | "colon_fence" if directive := myst.directive(node):
                if directive.name not in self.directives:
                    raise self.fault(f"notebooks cannot yet show the directive {{{directive.name}}}.")
                return self.directives[directive.name](self, directive)
            case "colon_fence":
                return self.text(node.content)
            case "fence" | "code_block":
                return markup.code(node.content, node.info.strip() or "text")
            case "math_block" | "math_block_label" | "amsmath":
                return self.equation(node.content, node.info if node.type == "math_block_label" else "")
            case "myst_target":
                self._labels = [*self._labels, node.content] if self._before_heading(node) else []
                return "" if self._labels else self.define(node.content, node.content)
            case "dl" | "dd":
                return self.blocks(node.children)
            case "dt":
                return markup.bold(self.inline(node.children[0].content))
            case "html_block":
                return node.content
            case "hr":
                return "***"
            case "myst_line_comment" | "myst_block_break":
                return ""
        raise self.fault(f"notebooks cannot yet show a block of the kind {node.type!r}.")

    def _before_heading(self, node: SyntaxTreeNode | None) -> bool:
        while node and node.type == "myst_target":
            node = node.next_sibling
        return node is not None and node.type == "heading"

    def _heading(self, level: int, text: str) -> str:
        anchors = "".join(self.define(label, text) for label in self._labels)
        self._labels = []
        key = f"{self.path.stem}#{markup.slug(text)}".lower()
        self.index.targets["heading", key] = Target(self.path, markup.slug(text), text)
        anchors += markup.anchor(markup.slug(text)) if key in self.index.linked_headings else ""
        if not self.title:
            self.title = text
            self.index.targets["doc", self.path.stem.lower()] = Target(self.path, name=text)
            text = f"{chapter}. {text}" if (chapter := self.index.chapters[self.path]) else text
        return markup.paragraphs(anchors, f"{'#' * level} {text}")

    def _list(self, node: SyntaxTreeNode) -> str:
        items = []
        for number, child in enumerate(node.children, int(node.attrs.get("start", 1))):
            mark = f"{number}. " if node.type == "ordered_list" else "- "
            items.append(mark + re.sub(r"\n(?=.)", "\n" + " " * len(mark), self.blocks(child.children)))
        return ("\n\n" if any("\n\n" in each for each in items) else "\n").join(items)

    def _table(self, node: SyntaxTreeNode) -> str:
        rows = [row for part in node.children for row in part.children]
        header, *body = ([self.inline(cell.children[0].content) for cell in row.children] for row in rows)
        return markup.table(header, body)

    def _span(self, found: re.Match[str]) -> str:
        if role := found["role"]:
            if role not in self.roles:
                raise self.fault(f"notebooks cannot yet show the role {{{role}}}.")
            return self.roles[role](self, found["content"].replace("\n", " ").strip())
        if found["maths"]:
            return found[0].replace("\n", " ")
        if found["note"]:
            return f"<sup>{found['note']}</sup>"
        if found["image"]:
            return self.image(found["address"], found["text"])
        if found["address"]:
            return self._markdown_link(self.inline(found["text"]), found["address"])
        return found[0]

    def _markdown_link(self, text: str, address: str) -> str:
        if re.match(r"(?!project:)[a-z]+:", address):
            return f"[{text}]({address})"
        name, _, fragment = address.removeprefix("project:").lower().partition("#")
        stem = Path(name).stem if name else self.path.stem.lower()
        self.index.linked_headings.add(f"{stem}#{fragment}")
        keys = ("label", fragment or name), ("heading", f"{stem}#{fragment}"), ("doc", stem)
        # Anything else, such as a slide show, exists only in the built book.
        target = next(filter(None, map(self.index.targets.get, keys)), None)
        return self.link(text or (target.name if target else address), target)
