// sphinx-togglebutton's own handler throws if a click lands on anything inside a title: a link, code or maths.
// It attaches the function of this name once the page has loaded, which is after this script has run.
window.toggleClickHandler = ({ target, currentTarget }) => {
  if (!target.closest("a")) toggleHidden(document.getElementById(currentTarget.dataset.button));
};
