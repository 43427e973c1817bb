// Whatever is wider than its box says that it scrolls, and scrolls by keyboard. See wide.css.
{
  const BOXES = `div.math > mjx-container, span.math, pre, ${ipwTheme.TABLE_BOX},
    .cell_output > .output, .jp-RenderedHTMLCommon, .jp-OutputArea-output`;
  const SLACK_PX = 2; // italic letters overhang their boxes
  const PAUSE_MS = 100;
  let timer;

  const showEdges = (box) => {
    box.classList.toggle("ipw-more-left", box.scrollLeft > SLACK_PX);
    box.classList.toggle("ipw-more-right", box.scrollWidth - box.clientWidth - box.scrollLeft > SLACK_PX);
  };

  const measureEquations = () => {
    const unmeasured = [...document.querySelectorAll("div.math mjx-math:not([style*='--ipw-ems'])")];
    const ems = unmeasured.map((math) => math.offsetWidth / parseFloat(getComputedStyle(math).fontSize));
    unmeasured.forEach((math, index) => ems[index] && math.style.setProperty("--ipw-ems", ems[index].toFixed(2)));
  };

  const scrolls = (box) =>
    box.scrollWidth - box.clientWidth > SLACK_PX && ["auto", "scroll"].includes(getComputedStyle(box).overflowX);

  const mark = () => {
    measureEquations();
    const wide = [...document.querySelectorAll(`.ipw-article :is(${BOXES})`)].filter(scrolls);
    for (const box of document.querySelectorAll(".ipw-scrolls")) box.classList.toggle("ipw-scrolls", wide.includes(box));
    for (const box of wide) {
      box.classList.add("ipw-scrolls");
      box.tabIndex = 0;
      showEdges(box);
    }
  };

  // An opened fold or a turned phone changes the article's size. Typesetting and new output add nodes.
  const soon = () => {
    clearTimeout(timer);
    timer = setTimeout(mark, PAUSE_MS);
  };
  const observer = new ResizeObserver(soon);
  const watch = () => {
    observer.disconnect();
    document.querySelectorAll(".ipw-article").forEach((article) => observer.observe(article));
  };
  watch();
  new MutationObserver(soon).observe(document.body, { childList: true, subtree: true });
  document.addEventListener("ipw:page", watch);
  document.fonts.addEventListener("loadingdone", soon);
  addEventListener("scroll", ({ target }) => target.matches?.(".ipw-scrolls") && showEdges(target), true);
}
