"""The pieces of HTML that live explorers, their previews and the playground share."""

import os
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from html import escape
from importlib.resources import files
from typing import Any

import numpy as np

from ipwmeta.plots.pen import Key
from ipwmeta_widgets.core import svg

#: Classes of an explorer's root. The last two keep MathJax away from users' dollar signs.
CARD = ("ipw-card", "tex2jax_ignore", "mathjax_ignore")

_BLANK_IMAGE = "data:image/gif;base64,R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw=="


@cache
def asset(name: str) -> str:
    """Return the text of a file in ``assets``."""
    return (files("ipwmeta_widgets") / "assets" / name).read_text(encoding="utf-8")


def stylesheet() -> str:
    """Return the explorers' CSS as an element. Loading it starts the script that shows pictures' tips."""
    css = asset("figure.css") + asset("explorer.css")
    return f'<style onload="{escape(asset("pointing.js"))}">{css}</style>'


def run_script(*names: str) -> str:
    """Return an element that runs scripts of ``assets`` as one, with the element as ``this``.

    Browsers do not run a script element that a widget inserts, but they do load an image.
    """
    script = escape("".join(map(asset, names)))
    return f'<img hidden alt="" class="ipw-hook" src="{_BLANK_IMAGE}" onload="{script}">'


def with_preview(bundle: dict[str, Any], preview: Callable[[], str]) -> dict[str, Any]:
    """Add plain HTML to a widget's output, for pages with no kernel. IPWMETA_PREVIEWS=0 spares the work."""
    return bundle if os.environ.get("IPWMETA_PREVIEWS") == "0" else bundle | {"text/html": preview()}


def div(classes: str, *content: str) -> str:
    """Wrap HTML in a div."""
    return f'<div class="{classes}">{"".join(content)}</div>'


def picture(layers: Sequence[str], label: str) -> str:
    """Return two layers of SVG as one picture. For a live one, labels.js sets the same attributes."""
    pointable = 'role="application" tabindex="0" aria-roledescription="figure, explored with the arrow keys"'
    role = pointable if any(' data-tips="' in layer for layer in layers) else 'role="img"'
    content = "".join(div("ipw-layer", layer) for layer in layers)
    return f'<div class="ipw-picture" {role} aria-label="{escape(label)}">{content}</div>'


def legend(keys: Iterable[Key]) -> str:
    """Return a legend. As text it wraps on a narrow screen and costs nothing to redraw."""
    return "".join(f'<span class="ipw-key">{_swatch(key)}{escape(key.label)}</span>' for key in keys)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table of plain text. On a phone each row becomes a block, with the header's names inline."""
    head = "".join(f'<th scope="col">{escape(name)}</th>' for name in header)
    body = ""
    for first, *rest in rows:
        cells = zip(header[1:], rest, strict=True)
        body += f'<tr><th scope="row">{escape(first)}</th>'
        body += "".join(f'<td data-name="{escape(name)}">{escape(text)}</td>' for name, text in cells)
        body += "</tr>"
    return f'<table class="ipw-table"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'


@lru_cache(maxsize=256)
def _swatch(key: Key) -> str:
    ink = key.ink
    if key.kind == "line":
        shape = svg.stroke("M0 60h160", ink.replace(alpha=1.0))
    elif key.kind == "area":
        look = f'fill="{ink.colour}" fill-opacity="{ink.alpha}" stroke="#cfd4da" stroke-width="10"'
        shape = f'<path d="M10 10h140v100h-140z" {look}/>'
    else:
        shape = svg.markers(np.array([[80.0, 60.0]]), ink.replace(size=9.0 if ink.marker == "*" else 6.3))
    return f'<svg viewBox="0 0 160 120" aria-hidden="true">{shape}</svg>'
