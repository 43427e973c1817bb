// What layout.css cannot do alone: a phone's tabs, the sizes of the large layout, and folding a long table.
const hook = this;
const LAPTOP = 670;  // the height in pixels beyond which a table is folded
const WORTH_REARRANGING = 1.15;  // how much wider panels must become, to be taken out of their cells
const BARS = ['#ipw-live', ...window.ipwTheme?.TOP_BARS ?? []].join();  // what may be stuck to the top of a book's page

(function attach(tries) {
  const root = hook.closest('.ipw-explorer');
  const [stage, figure, bar, deck, notes] = ['stage', 'figure', 'tab-bar', 'deck', 'notes']
    .map(name => root?.querySelector(`.ipw-${name}`));
  if (!(stage && figure && bar && deck && notes)) return tries && setTimeout(attach, 100, tries - 1);
  const panels = () => [...figure.querySelectorAll('.ipw-panel')].filter(panel => panel.offsetWidth);
  const named = name => figure.querySelector(`.ipw-panel-${CSS.escape(name)}`);
  const tabs = () => [...bar.querySelectorAll('button')];
  const large = () => root.closest('.ipw-presenting, .ipw-large');
  const isStrip = () => getComputedStyle(figure).overflowX === 'auto';

  // A phone: one panel at a time, stuck above the controls.
  const current = () => bar.querySelector('[aria-pressed=true]')?.dataset.panel;
  const mark = name => tabs().forEach(tab => tab.setAttribute('aria-pressed', tab.dataset.panel === name));
  const turnTo = name => {
    if (!name || !isStrip()) return;
    mark(name);
    figure.scrollLeft += named(name).getBoundingClientRect().left - figure.getBoundingClientRect().left;
  };
  bar.addEventListener('click', event => turnTo(event.target.dataset.panel));
  figure.addEventListener('scroll', () => {
    if (isStrip()) mark(tabs()[Math.round(figure.scrollLeft / figure.clientWidth)]?.dataset.panel);
  }, {passive: true});
  const clearBars = () => {
    // Inside a box that scrolls, the figure sticks to that box and not to the page.
    let box = stage.parentElement;
    while (box !== document.body && /visible|clip/.test(getComputedStyle(box).overflowY)) box = box.parentElement;
    const bottoms = [...box !== document.body ? [] : document.querySelectorAll(BARS)].map(node => {
      const style = getComputedStyle(node);
      return /sticky|fixed/.test(style.position) ? (parseFloat(style.top) || 0) + node.offsetHeight : 0;
    });
    stage.style.setProperty('--ipw-top', `${Math.max(0, ...bottoms)}px`);
  };
  const use = event => {
    const control = event.target.closest('.ipw-control, .ipw-tick, .ipw-button');
    if (!control || !isStrip()) return;
    const moved = tabs().map(tab => tab.dataset.panel).filter(name => control.classList.contains(`ipw-moves-${name}`));
    if (!moved.includes(current())) turnTo(moved[0]);
    // The browser does not know that the figure may cover what the keyboard has reached.
    const covered = stage.getBoundingClientRect().bottom - control.getBoundingClientRect().top;
    if (event.type !== 'focusin' || covered <= 0 || !event.target.matches(':focus-visible')) return;
    control.style.scrollMarginTop = `${parseFloat(getComputedStyle(stage).top) + stage.offsetHeight + 8}px`;
    control.scrollIntoView({block: 'start', behavior: 'instant'});
  };
  for (const type of ['pointerdown', 'focusin']) deck.addEventListener(type, use, true);

  // The large layout: type to suit the box, and the widest panels that all fit.
  let sized = null;
  const sizeType = () => {
    const box = large();
    if (sized !== box) sized?.style.removeProperty('--ipw-type');
    sized = box;
    box?.style.setProperty('--ipw-type', `${Math.max(14, Math.min(box.offsetHeight / 45, box.offsetWidth / 64))}px`);
  };
  const widest = flowing => {
    figure.toggleAttribute('data-flowing', flowing);
    const shown = panels(), room = figure.getBoundingClientRect();
    let low = 120, high = figure.clientWidth + 2;
    while (high - low > 2) {
      const middle = Math.floor((low + high) / 2);
      figure.style.setProperty('--ipw-panel', `${middle}px`);
      const boxes = shown.map(panel => panel.getBoundingClientRect());
      const fits = boxes.every(box => box.left >= room.left - 0.5 && box.right <= room.right + 0.5
        && box.top >= room.top - 0.5 && box.bottom <= room.bottom + 0.5);
      if (fits) low = middle;
      else high = middle;
    }
    return low;
  };
  const pack = () => {
    if (!large() || isStrip()) return;
    const [stacked, flowed] = [false, true].map(widest), flowing = flowed > WORTH_REARRANGING * stacked;
    figure.toggleAttribute('data-flowing', flowing);
    figure.style.setProperty('--ipw-panel', `${flowing ? flowed : stacked}px`);
  };

  // A table folds when there is no room for it, until the reader says otherwise.
  let unfolded;
  const isTall = () => root.closest('.ipw-lesson')?.ipwOverflows?.() ?? root.offsetHeight > LAPTOP;
  const fold = () => {
    const table = notes.querySelector('.ipw-fold');
    if (!table) return;
    table.open = true;
    const tooLong = !isStrip() && (large() ? stage.offsetHeight < 0.45 * root.clientHeight : isTall());
    table.classList.toggle('ipw-long', tooLong || unfolded !== undefined);
    table.open = unfolded ?? !tooLong;
  };
  notes.addEventListener('click', event => {
    if (event.target.closest('summary')) unfolded = !event.target.closest('details').open;
  });

  let due = 0, shape = '';
  const arrange = () => {
    due = 0;
    if (!root.isConnected) return;
    sizeType();
    fold();
    pack();
    const strip = isStrip(), now = `${strip} ${figure.clientWidth} ${panels().length}`;
    if (strip) clearBars();
    if (now !== shape) turnTo(current());
    shape = now;
    const access = {tabindex: 0, role: 'group', 'aria-label': 'Figure'};
    for (const name in access) strip ? figure.setAttribute(name, access[name]) : figure.removeAttribute(name);
  };
  const soon = () => due ||= requestAnimationFrame(arrange);
  const sizes = new ResizeObserver(soon);
  const watch = () => [root, stage, ...figure.querySelectorAll('.ipw-panel')].forEach(node => sizes.observe(node));
  new MutationObserver(() => (shape = '', watch(), soon())).observe(bar, {childList: true, subtree: true});
  new MutationObserver(fold).observe(notes, {childList: true, subtree: true});
  root.addEventListener('ipw:fit', soon);  // from a lesson, whose words or window have changed
  // The page's status bar sticks only while it has something to say.
  const status = document.querySelector('#ipw-live');
  const news = new MutationObserver(() => root.isConnected ? soon() : news.disconnect());
  if (status) news.observe(status, {attributeFilter: ['class', 'data-state']});
  // Views are built bit by bit, so panels may arrive after this script.
  const arrivals = new MutationObserver(watch);
  arrivals.observe(figure, {childList: true, subtree: true});
  setTimeout(() => arrivals.disconnect(), 10000);
  watch();
})(100);
