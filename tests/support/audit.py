"""Checks that hold for any page: it logs no error, fits a phone, and passes axe-core."""

from functools import cache

from ipwmeta_widgets.live.downloads.npm import NpmPackage, _cached
from reader import come_to_rest

AXE = NpmPackage(
    "axe-core",
    "4.14.1",
    "FHfa+lmNjQZfJz1q8wKqIDwC6DExcHt/pkjNQb09a3NPjCKg2rhu5qb2S4r76ASyFNNtuFooJpZe37OgudVGtQ==",
    "",
    ("axe.min.js",),
)
PHONE = {"width": 390, "height": 844}
OURS = ".bd-article, .dropdown-print, .ipw-enlarged"  # the rest of a page is the theme's

SERIOUS = """async (ours) => {
    // Of the rules that axe-core runs by default, the milder ones would only take time.
    const usual = (rule) => rule.enabled && !rule.tags.some((tag) => axe._audit.tagExclude.includes(tag));
    const grave = (rule) => ["serious", "critical"].includes(rule.impact);
    const runOnly = axe._audit.rules.filter(usual).filter(grave).map((rule) => rule.id);
    const { violations } = await axe.run(ours, { runOnly, resultTypes: ["violations"], preload: false });
    return violations.flatMap(({ id, nodes }) =>
        nodes.map((node) => `${id}: ${node.html.slice(0, 160)} ${node.failureSummary}`));
}"""

TOO_WIDE = """() => {
    const name = (node) => `${node.localName}.${node.className}: ${node.textContent.trim().slice(0, 60)}`;
    const MARKED = ":is(.ipw-scrolls, .ipw-tab-bar ~ .ipw-figure)[tabindex='0']";
    const faults = [], root = document.documentElement;
    if (root.scrollWidth > root.clientWidth) faults.push("the page scrolls sideways");
    const seen = (node) => node.checkVisibility({ visibilityProperty: true });
    const article = document.querySelector(".bd-article");
    for (const box of [article.parentElement, ...article.querySelectorAll(":not(mjx-container *)")]) {
        // Italic letters overhang by up to 2 px. A box of 1 px is there for screen readers.
        if (box.scrollWidth - box.clientWidth <= 2 || box.clientWidth <= 1 || !seen(box)) continue;
        const { overflowX, textOverflow } = getComputedStyle(box);
        if (overflowX === "visible" || textOverflow === "ellipsis") continue;
        if (box.matches("input, textarea")) continue;  // the caret scrolls these
        if (["hidden", "clip"].includes(overflowX)) faults.push(`cut off: ${name(box)}`);
        else if (!box.matches(MARKED)) faults.push(`scrolls unmarked: ${name(box)}`);
    }
    return faults;
}"""

UNFOLD = """() => {
    const each = (selector, action) => document.querySelectorAll(`.bd-article ${selector}`).forEach(action);
    each(".toggle-hidden .toggle-button", (button) => button.click());
    each(".ipw-option > [aria-expanded=false]", (button) => button.click());
    each("details", (fold) => (fold.open = true));
    each(".ipw-has-widget > .cell_output", (preview) => (preview.hidden = false));
    document.getAnimations().forEach((fade) => fade.effect.getTiming().iterations === 1 && fade.finish());
}"""


@cache
def _axe_source():
    return (_cached(AXE) / "axe.min.js").read_text(encoding="utf-8")


def console_errors(page):
    """Return a list that collects the errors that the page logs from now on."""
    errors = []
    page.on("console", lambda said: said.type == "error" and errors.append(f"{said.text} {said.location}"))
    return errors


def unfold(page):
    """Show all that a reader may come to see: solutions, reasons, folded cells and widgets' previews."""
    page.evaluate(UNFOLD)


def serious_violations(page, within=OURS):
    """Return what axe-core finds serious or critical, in the page as it stands."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(f"() => {{ const define = undefined; {_axe_source()} }}")
    return page.evaluate(SERIOUS, within)


def too_wide_for_a_phone(page):
    """Narrow the window, and return what is cut off, or scrolls with no sign and no keyboard."""
    page.evaluate("window.MathJax?.startup?.promise")
    page.set_viewport_size(PHONE)
    come_to_rest(page)
    return page.evaluate(TOO_WIDE)
