// Follows links to experiments, gives the lesson's buttons their states for screen readers, and brings
// an explanation into view.
const hook = this;
const follow = (root) => {
  const anchor = decodeURIComponent(location.hash.slice(1));
  const step = anchor.startsWith('experiment-') && root.querySelector(`.ipw-steps .${CSS.escape(anchor)}`);
  if (!step) return undefined;
  if (!step.classList.contains('ipw-current')) step.click();
  return step.closest('.ipw-lesson');
};
if (!window.ipwFollowsExperiments) addEventListener('hashchange', () => follow(document)?.scrollIntoView());
window.ipwFollowsExperiments = true;

(function attach(tries) {
  const root = hook.closest('.ipw-lesson'), outcome = root?.querySelector('.ipw-outcome');
  // Views are built bit by bit, and in no fixed order.
  const built = ['free', 'go', 'next', 'explanation'].every((part) => root?.querySelector(`.ipw-${part}`));
  if (!built || !root.isConnected) return tries && setTimeout(attach, 100, tries - 1);
  const put = (node, name, value) => node.getAttribute(name) === value || node.setAttribute(name, value);
  put(root.querySelector('.ipw-explanation'), 'aria-live', 'polite');
  let over = outcome.style.display !== 'none';
  const label = () => {
    for (const button of root.querySelectorAll('.ipw-steps button, .ipw-choice')) {
      put(button, 'aria-pressed', String(button.classList.contains('ipw-current')));
      if (button.matches('.ipw-numbered')) put(button, 'aria-label', button.title);
    }
    if (over === (outcome.style.display !== 'none')) return;
    over = !over;
    const place = over ? outcome : root.querySelector('.ipw-steps');
    setTimeout(() => place?.scrollIntoView({block: 'nearest', behavior: 'smooth'}), 150);
  };
  const observer = new MutationObserver(label);
  for (const part of root.querySelectorAll('.ipw-steps, .ipw-prompt, .ipw-outcome')) {
    observer.observe(part, {subtree: true, childList: true, attributeFilter: ['class', 'style']});
  }
  // The button is about to be hidden, and would take the keyboard's focus with it.
  outcome.addEventListener('click', (event) => {
    if (event.target.closest('.ipw-next')) root.querySelector('.ipw-steps .ipw-current + button')?.focus();
  });
  root.addEventListener('click', (event) => {
    const link = event.target.closest('.ipw-name a');
    // In a notebook the address belongs to someone else.
    if (link && !root.closest('.ipw-article')) event.preventDefault();
  });
  label();
  follow(root);  // without scrolling, since the reader may have read on
})(100);
