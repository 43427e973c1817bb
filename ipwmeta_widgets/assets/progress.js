// What a live lesson and its preview share: the reader's stored work, links to experiments, and double clicks.
// It runs as one script with lesson.js or preview.js. An experiment is known by its anchor.
const hook = this;
const put = (node, name, value) => node.getAttribute(name) === value || node.setAttribute(name, value);
const stepsOf = (root) => [...root.querySelectorAll('.ipw-numbered')];
const anchorOf = (step) => [...step.classList].find((name) => name.startsWith('experiment-'));

// Outside the book there is no store, and work lasts as long as the page.
const memory = new Map();
const work = () => window.ipwWork ?? {get: (_, name) => memory.get(name), set: (_, name, value) => memory.set(name, value)};
const stored = (anchor) => {
  const value = work().get('experiment', anchor);
  return value?.constructor === Object ? value : undefined;
};
const records = (root) => Object.fromEntries(stepsOf(root).map(anchorOf).map((anchor) => [anchor, stored(anchor)]));
const turnOf = (record) => Number.isSafeInteger(record?.turn) ? record.turn : 0;

// The experiment that the reader touched last, and whether they went on from it to explore freely.
const lastPlace = (root) => {
  const all = Object.entries(records(root));
  const [anchor, record] = all.reduce((last, each) => turnOf(each[1]) > turnOf(last[1]) ? each : last);
  return {anchor, free: record?.free === true};
};
const linked = (root) => {
  const link = (anchor) => `#${encodeURIComponent(anchor)}`;
  return stepsOf(root).map(anchorOf).find((anchor) => link(anchor) === location.hash);
};
const openingPlace = (root) => linked(root) ? {anchor: linked(root)} : lastPlace(root);

// Note that the reader is at an experiment. Once it is finished, in any tab, its prediction stands.
const keep = (root, anchor, changes, free) => {
  const before = stored(anchor), turn = 1 + Math.max(...Object.values(records(root)).map(turnOf));
  work().set('experiment', anchor, {...before, ...before?.done === true ? {} : changes, turn, free});
  // Or a reload would follow the link again, to a step that the reader has left.
  if (linked(root) && (free || linked(root) !== anchor) && root.closest('.ipw-article')) {
    history.replaceState(history.state, '', location.pathname + location.search + (free ? '' : `#${anchor}`));
  }
};

// Listen for as long as the lesson is in the page.
const listen = (root, target, type, action) => {
  const life = new AbortController(), options = {signal: life.signal};
  target.addEventListener(type, () => root.isConnected ? action() : life.abort(), options);
  document.addEventListener('ipw:page', () => root.isConnected || life.abort(), options);
};

const label = (root) => {
  for (const button of root.querySelectorAll('.ipw-steps button, .ipw-choice')) {
    put(button, 'aria-pressed', String(button.classList.contains('ipw-current')));
    if (button.matches('.ipw-numbered')) put(button, 'aria-label', button.title + (button.matches('.ipw-done') ? ', finished' : ''));
  }
};

// Whether an experiment, from its question to its explanation, is too tall for the window. A table then folds.
const overflows = (root) => {
  const USUAL_EXPLANATION = 75;  // pixels, kept for one that is still to come
  const [prompt, outcome] = ['prompt', 'outcome'].map((name) => root.querySelector(`:scope > .ipw-${name}`));
  if (!prompt?.offsetHeight) return undefined;
  const explorer = [...root.querySelectorAll(':scope > .ipw-card')].find((card) => card.offsetHeight);
  const bars = window.ipwTheme?.TOP_BARS.map((bar) => document.querySelector(bar)?.offsetHeight ?? 0) ?? [];
  const height = explorer.getBoundingClientRect().bottom - prompt.getBoundingClientRect().top;
  return height + Math.max(outcome?.offsetHeight ?? 0, USUAL_EXPLANATION) + 12 > innerHeight - Math.max(0, ...bars);
};

// These buttons change their meaning, or give way to something else, so only the first of several clicks counts.
const CHANGING = '.ipw-lesson :is(.ipw-go, .ipw-next, .ipw-back)';
const ignore = (event) => (event.preventDefault(), event.stopImmediatePropagation());
if (!window.ipwIgnoresDoubleClicks) {
  const [DOUBLE_CLICK_MS, DOUBLE_CLICK_PIXELS] = [500, 5];
  let first;
  for (const type of ['mousedown', 'click', 'dblclick']) {
    addEventListener(type, (event) => {
      if (event.detail > 1) return first && ignore(event);
      if (type === 'click' && event.isTrusted) first = event.target.closest?.(CHANGING) && event;
    }, true);
  }
  // A slider answers the pointer itself, which has no count of clicks.
  addEventListener('pointerdown', (event) => {
    const soon = first && event.timeStamp - first.timeStamp < DOUBLE_CLICK_MS;
    const near = soon && Math.hypot(event.clientX - first.clientX, event.clientY - first.clientY) < DOUBLE_CLICK_PIXELS;
    if (near && event.target.closest?.('.widget-slider')) ignore(event);
  }, true);
  addEventListener('keydown', (event) => event.repeat && event.key === 'Enter' && event.target.closest?.(CHANGING) && ignore(event), true);
}
window.ipwIgnoresDoubleClicks = true;

