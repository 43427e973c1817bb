"""Pages that have moved since a release. Their old addresses still lead to them."""

from pathlib import Path

#: Each page's released name, and its present one. Both are in ``book/``. A page that moves again keeps its
#: earlier entries, and the oldest stays first: a reader's work is stored under that name.
MOVED = {
    "14-your-review": "18-your-review",
    "13-real-trials": "14-real-trials",
    "14-model-average": "15-model-average",
    "15-wider-toolkit": "16-wider-toolkit",
    "16-which-method": "17-which-method",
    "17-your-review": "18-your-review",
}

# The script keeps the #fragment, which a refresh would drop, and leaves no step in the history.
SIGNPOST = """\
<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="robots" content="noindex">
<title>This page has moved</title>
<link rel="icon" href="../_static/favicon.svg">
<script>location.replace("{address}" + location.search + location.hash)</script>
<noscript><meta http-equiv="refresh" content="0; url={address}"></noscript>
<p>This page is now at <a href="{address}">{address}</a>.</p>
</html>
"""


def present_name(name: str) -> str:
    """Return a page's name as it is now, with any folder and suffix that it was given."""
    stem = Path(name).stem
    return name.replace(stem, MOVED.get(stem, stem))


def first_name(page: str) -> str:
    """Return the name, with its folder, under which a page was first released."""
    return next((f"book/{old}" for old, new in MOVED.items() if f"book/{new}" == page), page)


def write_signposts(html: Path, pages: set[str]) -> None:
    """Lead each old address to its page, if that is among `pages` and no other has taken the address."""
    for old, new in MOVED.items():
        if f"book/{new}" in pages and f"book/{old}" not in pages:
            (html / "book" / f"{old}.html").write_text(SIGNPOST.format(address=f"{new}.html"), "utf-8")
