// All that scripts know about the theme, and about the scripts that Sphinx's extensions add. theme.css is its
// counterpart for styles. It runs before the page is drawn, and is no module, so that a page on disk has it too.
// The theme and the extensions set a page up once, as it loads. After a swap this calls them again, or stands in.
"use strict";
{
  const CONTENT = "#main-content > .bd-content";
  const CHAPTERS = "nav.bd-docs-nav";
  const LOGO = "a.navbar-brand";
  const RELATIVES = "link:is([rel=prev], [rel=next], [rel=index], [rel=search], [rel=canonical])";
  // The theme's handlers are on these very buttons, so they move from page to page.
  const KEPT = [".primary-toggle", ".theme-switch-button", ".search-button__button"];
  const TOOLTIPS = "[data-bs-toggle=tooltip]";

  const root = document.documentElement;
  let pageLife; // ends the listeners of the page on show

  // The other sheets know the dark scheme by this class.
  const markScheme = () => root.classList.toggle("ipw-dark", root.dataset.theme === "dark");
  new MutationObserver(markScheme).observe(root, { attributeFilter: ["data-theme"] });
  markScheme();

  function isKnown(page) {
    return [CONTENT, CHAPTERS, LOGO, "dialog#pst-primary-sidebar-modal"].every((part) => page.querySelector(part));
  }

  // What stays must not depend on the folder of the page that brought it.
  function pinAddresses() {
    for (const node of document.querySelectorAll("a[href], link[rel~=icon], form[action], img[src]")) {
      if (node.closest(`${CONTENT}, ${CHAPTERS}`)) continue;
      const name = ["href", "action", "src"].find((each) => node.hasAttribute(each));
      if (!node.getAttribute(name).startsWith("#")) node.setAttribute(name, node[name]);
    }
  }

  // On a phone the sidebars are lent to dialogs, which give them back as they close.
  function closeDialogs() {
    const close = (dialog) =>
      new Promise((resolve) => {
        dialog.addEventListener("close", resolve, { once: true });
        dialog.close();
      });
    return Promise.all([...document.querySelectorAll("dialog[open]")].map(close));
  }

  // Put the content of `page` in place of the present one, and return it.
  function replacePage(page) {
    const old = document.querySelector(CONTENT);
    for (const node of page.querySelectorAll("noscript")) node.remove();
    const content = document.importNode(page.querySelector(CONTENT), true);
    for (const button of KEPT) {
      const kept = old.querySelector(button);
      if (kept) content.querySelector(button)?.replaceWith(kept);
    }
    release(old);
    old.replaceWith(content);
    for (const part of [CHAPTERS, LOGO]) {
      document.querySelector(part).replaceWith(document.importNode(page.querySelector(part), true));
    }
    for (const link of document.head.querySelectorAll(RELATIVES)) link.remove();
    for (const link of page.head.querySelectorAll(RELATIVES)) document.head.append(document.importNode(link));
    document.title = page.title;
    root.dataset.content_root = page.documentElement.dataset.content_root;
    setUp(content);
    return content;
  }

  function release(content) {
    pageLife?.abort();
    for (const node of content.querySelectorAll("[data-bs-toggle]")) {
      for (const kind of ["Tooltip", "Dropdown"]) window.bootstrap?.[kind].getInstance(node)?.dispose();
    }
    // This forgets the words too, which the search page has to hand on.
    if (!content.querySelector(".bd-search-container")) SphinxHighlight.hideSearchWords();
    window.MathJax?.typesetClear?.();
    window.MathJax?.startup?.document?.menu?.menu.store.clear(); // it would keep every formula, and so every page
  }

  function setUp(content) {
    pageLife = new AbortController();
    const all = (selector) => content.querySelectorAll(selector);
    for (const node of all(TOOLTIPS)) window.bootstrap?.Tooltip.getOrCreateInstance(node, { delay: { show: 500, hide: 100 } });
    for (const node of all(".bd-header-article, .bd-sidebar-secondary, .bd-footer-article")) node.classList.add("noprint");
    for (const menu of all(".dropdown-menu")) menu.classList.toggle("dropdown-menu-dark", root.dataset.theme === "dark");
    window.initToggleItems?.();
    addCopyButtons();
    lendContentsToDialog(content);
    followHeadings(content, pageLife.signal);
    if (content.querySelector(".bd-search-container")) Search.init();
  }

  // The first page's clipboard serves every button, and another would copy twice.
  function addCopyButtons() {
    const clipboard = window.ClipboardJS;
    if (!clipboard) return;
    window.ClipboardJS = class {
      on() {}
    };
    addCopyButtonToCodeCells();
    window.ClipboardJS = clipboard;
  }

  function lendContentsToDialog(content) {
    const parts = [".secondary-toggle", "#pst-secondary-sidebar", "#pst-secondary-sidebar-modal"];
    const [toggle, sidebar, dialog] = parts.map((part) => content.querySelector(part));
    if (!toggle || !sidebar || !dialog) return;
    const move = (from, to) => {
      to.append(...from.childNodes);
      [to.className, from.className] = [from.className, ""];
    };
    toggle.onclick = () => {
      move(sidebar, dialog);
      dialog.showModal();
    };
    dialog.onclose = () => move(dialog, sidebar);
    dialog.onkeydown = (event) => event.key === "Escape" && dialog.close();
    dialog.onclick = ({ target, clientX }) => {
      const { left, right } = dialog.getBoundingClientRect();
      if (target === dialog && (clientX < left || clientX > right)) dialog.close();
    };
  }

  // Mark, in the page's contents, the last section that begins above the top third of the screen.
  function followHeadings(content, signal) {
    const links = [...content.querySelectorAll("#pst-page-toc-nav a[href^='#']")];
    const top = (link) => document.getElementById(link.getAttribute("href").slice(1))?.getBoundingClientRect().top;
    const mark = () => {
      const current = links.findLast((link) => top(link) < 0.3 * innerHeight);
      for (const link of links) {
        link.classList.toggle("active", link === current);
        link.closest(".toc-entry")?.classList.toggle("active", link.closest(".toc-entry").contains(current ?? null));
        if (link === current) link.setAttribute("aria-current", "true");
        else link.removeAttribute("aria-current");
      }
    };
    addEventListener("scroll", mark, { signal, passive: true });
  }

  // The keyboard and a screen reader go on from the top of the new text.
  function focusContent() {
    const field = document.querySelector(".bd-search-container input");
    if (field) return field.focus();
    const article = document.querySelector(".bd-article") ?? document.querySelector(CONTENT);
    article.tabIndex = -1;
    article.style.outline = "none";
    article.addEventListener("blur", () => article.removeAttribute("tabindex"), { once: true });
    article.focus({ preventScroll: true });
  }

  let maths;

  // Resolves when MathJax is idle. It cannot work on two pages at once.
  function mathsReady() {
    maths ??= Promise.resolve(window.MathJax?.startup?.promise).catch(console.error);
    return maths;
  }

  function typeset(content) {
    const run = () => {
      window.MathJax?.texReset?.(); // labels, and the count of equations
      return window.MathJax?.typesetPromise?.([content]);
    };
    maths = mathsReady().then(run).catch(console.error);
    return maths;
  }

  // Mark the words that were searched for, if the reader has come from a search.
  function highlightMatches() {
    if (document.querySelector(".bd-search-container")) return;
    const { state } = history;
    SphinxHighlight.highlightSearchWords();
    history.replaceState(state, ""); // which that has overwritten
  }

  window.ipwTheme = {
    FOR_SCREEN_READERS: "visually-hidden",
    OWN_NOTEBOOK: "a.btn-download-source-button",
    SEARCH_FORM: "form.bd-search",
    TABLE_BOX: ".pst-scrollable-table-container",
    TOP_BARS: [".bd-header", ".bd-header-article"],
    get scheme() {
      return root.dataset.theme;
    },
    set scheme(name) {
      root.dataset.theme = name;
      markScheme(); // now, since printing does not wait for the observer
    },
    chapterLinks: () => document.querySelectorAll(`${CHAPTERS} a.reference`),
    isKnown, pinAddresses, closeDialogs, replacePage, focusContent, mathsReady, typeset, highlightMatches,
  };
}
