// A live lesson's side in the page, after progress.js. It stores what Python reports and hands back what was
// stored, through the widgets of record.py. It also follows links, and brings an explanation into view.
(function attach(tries) {
  const root = hook.closest('.ipw-lesson'), part = (name) => root?.querySelector(`.ipw-${name}`);
  const read = () => JSON.parse(part('report [data-report]')?.dataset.report ?? 'null');
  let report = read();
  // Views are built bit by bit, and in no fixed order.
  const parts = ['free', 'go', 'next', 'explanation', 'inbox input', 'steps', 'prompt', 'outcome'];
  const built = report && parts.every(part) && stepsOf(root).length === Object.keys(report.records).length;
  if (!built || !root.isConnected) return tries && setTimeout(attach, tries > 100 ? 15 : 100, tries - 1);

  let serial = 0, known = JSON.stringify(records(root)), used = false, saving = false, pressed;
  const restore = (place = {}) => {
    serial = Math.max(serial, report.restored) + 1;
    part('inbox input').value = JSON.stringify({serial, records: records(root), ...place});
    part('inbox input').dispatchEvent(new Event('input', {bubbles: true}));
  };
  const save = (before) => {
    const touched = Object.keys(report.touched).filter((anchor) => report.touched[anchor] !== before.touched[anchor]);
    if (!touched.length) return;
    touched.sort((a, b) => report.touched[a] - report.touched[b]);
    saving = true;
    for (const anchor of touched) keep(root, anchor, report.records[anchor], !report.anchor);
    [known, used, saving] = [JSON.stringify(records(root)), true, false];
    if (report.restored < serial) restore();  // what Python has yet to read is now out of date
  };
  const catchUp = () => {
    const now = JSON.stringify(records(root));
    if (saving || now === known) return;
    [known, pressed] = [now, undefined];
    // Another tab does not take the reader from a step that they chose here. Clearing all does.
    restore(used && now !== '{}' ? {} : lastPlace(root));
  };
  // The preview, which is in this page, takes predictions until the last moment.
  for (const type of ['ipw:work', 'ipw:kept']) listen(root, document, type, catchUp);
  listen(root, window, 'hashchange', () => {
    const step = stepsOf(root).find((each) => anchorOf(each) === linked(root));
    if (step && !step.matches('.ipw-current')) step.click();
    if (step) root.scrollIntoView();
  });

  // Only the reader's own press scrolls the page, and only while they are still looking.
  const reveal = (place) => {
    const {top, bottom} = root.getBoundingClientRect();
    if (bottom > -innerHeight && top < innerHeight) place.scrollIntoView({block: 'nearest', behavior: 'smooth'});
  };
  root.addEventListener('click', (event) => {
    // In a notebook the address belongs to someone else.
    if (event.target.closest('.ipw-name a') && !root.closest('.ipw-article')) event.preventDefault();
    const button = event.target.closest(CHANGING);
    if (!button) return;
    // These are about to be hidden, and would take the keyboard's focus with them.
    if (button.matches('.ipw-back')) return part('next').focus({preventScroll: true});
    if (pressed?.presses === report.presses) return ignore(event);  // Python is still busy with the last one
    if (button.matches('.ipw-next')) part('steps .ipw-current + button')?.focus({preventScroll: true});
    pressed = report;
  }, true);

  new MutationObserver(() => {
    const before = report;
    report = read() ?? report;
    if (!root.isConnected) return;
    save(before);
    // The room that labels.js holds for one experiment's longest sentence is not wanted in the next.
    if (report.anchor !== before.anchor) setTimeout(() => part('sentence')?.style.removeProperty('min-height'), 150);
    if (report.restored >= serial) setTimeout(() => root.toggleAttribute('data-restored', true));
    if (!pressed || (pressed.over === report.over && pressed.anchor === report.anchor)) return;
    setTimeout(reveal, 150, part(report.over && pressed.anchor === report.anchor ? 'outcome' : 'steps'));
    pressed = undefined;
  }).observe(part('report'), {subtree: true, childList: true});
  const labels = new MutationObserver(() => label(root));
  for (const name of ['steps', 'prompt']) labels.observe(part(name), {subtree: true, childList: true, attributeFilter: ['class']});
  root.ipwOverflows = () => overflows(root);
  const fit = () => part('explorer')?.dispatchEvent(new Event('ipw:fit'));
  new ResizeObserver(fit).observe(part('outcome'));
  listen(root, window, 'resize', fit);
  put(part('explanation'), 'aria-live', 'polite');
  label(root);
  // A new reader's lesson is right as it is.
  if (known !== '{}' || linked(root)) restore(openingPlace(root));
  else root.toggleAttribute('data-restored', true);
})(130);
