// A lesson before Python starts, after progress.js. It shows the reader's progress, and keeps their predictions.
const root = hook.parentElement;
const PHONE = 600;  // as in layout.css
const own = (selector) => root.querySelector(`:scope > ${selector}`);
const steps = stepsOf(root), anchors = steps.map(anchorOf), opening = own('.ipw-card');
const [templates, written] = ['template', '.ipw-written'].map((each) => root.querySelectorAll(`:scope > ${each}`));
let place, known, added = [];

const show = () => {
  const index = anchors.indexOf(place.anchor), template = templates[index], record = stored(place.anchor);
  const parts = document.importNode(template.content, true), copy = (selector) => parts.querySelector(selector);
  const peeking = root.matches('.ipw-large') && own('.ipw-all').open;  // a slide has no room for the fold's contents
  const over = peeking || record?.done === true, prompt = copy('.ipw-prompt'), outcome = over && copy('.ipw-outcome');
  const choices = [...prompt.querySelectorAll('.ipw-choice')];
  const chosen = choices.find((choice) => choice.textContent === record?.prediction);
  chosen?.classList.add('ipw-current');
  if (chosen) prompt.querySelector('.ipw-go').classList.add('ipw-main');
  let figure = copy('.ipw-card') ?? opening;
  if (over) {
    // The figure was drawn beforehand, and so not for a setting of the reader's own.
    const drawn = peeking || template.dataset.kept === '[]' || JSON.stringify(JSON.parse(template.dataset.kept)) === JSON.stringify(record.kept);
    figure = drawn ? written[index].querySelector('.ipw-card').cloneNode(true) : undefined;
    if (!drawn) outcome.querySelector('.ipw-explanation').replaceChildren(copy('.ipw-withheld'));
    for (const choice of choices) {
      choice.disabled = true;
      choice.classList.toggle('ipw-right', drawn && choice.textContent === template.dataset.answer);
    }
    for (const mark of outcome.querySelectorAll('[data-choice]')) if (mark.dataset.choice !== (chosen?.textContent ?? '')) mark.remove();
    prompt.querySelector('.ipw-go').replaceWith(copy('.ipw-again'));
  }
  const focused = own('.ipw-prompt').contains(document.activeElement) && document.activeElement;
  const position = focused && [...focused.parentElement.children].indexOf(focused);
  own('.ipw-prompt').replaceWith(prompt);
  if (focused) prompt.querySelector('.ipw-choices').children[position]?.focus({preventScroll: true});
  root.querySelector('.ipw-step-title').replaceChildren(copy('.ipw-name'));
  // The opening figure stays in the page, for printing.
  for (const node of added) node.remove();
  added = [figure !== opening && figure, outcome].filter(Boolean);
  for (const node of added) node.classList.add('ipw-later');
  opening.classList.toggle('ipw-passed', figure !== opening);
  opening.after(...added);
  const table = figure?.querySelector('.ipw-fold');
  if (table && figure !== opening && root.clientWidth > PHONE && overflows(root)) [table.open, table.className] = [false, 'ipw-fold ipw-long'];
  for (const step of steps) {
    step.classList.toggle('ipw-current', step === steps[index]);
    step.classList.toggle('ipw-done', stored(anchorOf(step))?.done === true);
  }
  known = JSON.stringify(records(root));
  root.toggleAttribute('data-resumed', index > 0 || known !== '{}');  // so the page waits for the live one to match
  label(root);
};
const open = (wanted) => {
  place = wanted;
  show();
};
// With no anchor, the reader is to explore freely, which waits for Python.
const visit = (anchor) => {
  keep(root, anchor ?? place.anchor, {}, !anchor);
  open({anchor: anchor ?? place.anchor});
  (anchor ? steps[anchors.indexOf(anchor)] : root.querySelector('.ipw-free')).focus({preventScroll: true});
};

root.addEventListener('click', ({target}) => {
  if (target.matches('.ipw-numbered')) visit(anchorOf(target));
  else if (target.matches('.ipw-next')) visit(anchors[anchors.indexOf(place.anchor) + 1]);
  else if (target.matches('.ipw-free')) visit();
  else if (target.matches('.ipw-choice')) {
    keep(root, place.anchor, {prediction: target.textContent}, false);
    show();
  }
});
own('.ipw-all').addEventListener('toggle', show);
const catchUp = () => known === JSON.stringify(records(root)) || open(lastPlace(root));
listen(root, document, 'ipw:work', catchUp);
// While the lesson is live this is hidden, and Restart shows it again.
listen(root, document, 'ipw:kept', () => root.closest('[hidden]') && catchUp());
listen(root, window, 'hashchange', () => linked(root) && open(openingPlace(root)));
open(openingPlace(root));
