// Puts the page together, and keeps it in step with its address, such as
// #result-2, #result-2/step-3 or #result-2/event-57.

const detailSection = make('section', {id: 'detail'});
let detail = null;

/** Shows what the address names, and returns the element that it leads to. */
function showAddress() {
  const [address, name] = location.hash.split('/');
  const result = results.find((each) => each.address === address) ?? results[0];
  if (result !== detail?.result) {
    const hadFocus = detailSection.contains(document.activeElement);
    detail = new Detail(result, recordMove);
    fill(detailSection, detail.node);
    for (const each of results) each.link.setAttribute('aria-current', each === result);
    if (hadFocus) detail.title.focus({preventScroll: true});
  }
  return detail.open(name);
}

/** Does what a browser does at the end of a link. */
function arriveAt(target) {
  target.focus({preventScroll: true});
  const block = target === detail.title ? 'nearest' : 'start';
  (target.closest('.stepper') ?? target).scrollIntoView({block});
}

/** While a key is held, the address waits: browsers limit how often it may change. */
let isKeyHeld = false, heldMove = null;

/** Back undoes a link or a move by a step, but a series of moves by events as one. */
function recordMove(address, isByStep) {
  heldMove = isKeyHeld ? [address, isByStep] : null;
  if (isKeyHeld || address === location.hash) return;
  const continuesSeries = !isByStep && history.state === 'by event';
  history[continuesSeries ? 'replaceState' : 'pushState'](isByStep ? null : 'by event', '', address);
}

function followLink(event) {
  const link = event.target.closest('a[href^="#result"]');
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  if (link.hash !== location.hash) history.pushState(null, '', link.hash);
  arriveAt(showAddress());
}

/** Left and Right move by an event from anywhere, unless they already mean something there. */
function pressKey(event) {
  isKeyHeld = event.repeat;
  const {stepper} = detail, {target} = event, stride = {ArrowLeft: -1, ArrowRight: 1}[event.key];
  if (!stepper || !stride || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if (target === stepper.slider || (target.matches('.scroll') && target.scrollWidth > target.clientWidth))
    return;
  event.preventDefault();
  stepper.moveTo(stepper.index + stride);
}

function releaseKey() {
  isKeyHeld = false;
  if (heldMove) recordMove(...heldMove);
}

const testTable = () => table('Tests', ['Test', 'Result', 'Runs', 'Seconds', 'Message'],
  report.tests.map((test) => [test.name, make(`span.badge.${test.result}`, test.result),
    number(test.runs), test.seconds.toFixed(1), test.message]));
const acceptAll = newBehaviours.length > 1 &&
  acceptance(newBehaviours, (count) => `Accept all ${counted(count, 'new behaviour')}`);

fill(document.getElementById('report'),
  report.error && section('What went wrong', make('pre.command', report.error)),
  resultList(),
  results.length && detailSection,
  acceptAll && make('section', {id: 'accept-all'}, acceptAll),
  report.tests.length && section('Tests', testTable()),
  report.listing && make('section', preformatted('Listing', report.listing)),
  report.tried.length && section('What was tried', list(report.tried)),
  report.notes.length && section('Notes', list(report.notes)),
  coverage(),
  report.statistics.map((each) =>
    make('section', folded(each.title, table(each.title, each.columns, each.rows), !each.detail))));
const footer = document.querySelector('footer');
fill(footer, copyable('Repeat this report', footer.querySelector('.command')));

if (results.length) {
  const target = showAddress();
  if (target !== detail.title) arriveAt(target);
  addEventListener('popstate', showAddress);
  addEventListener('resize', () => detail.stepper?.panes.forEach((pane) => pane.listAbsent()));
  document.addEventListener('click', followLink);
  document.addEventListener('keydown', pressKey);
  document.addEventListener('keyup', releaseKey);
  addEventListener('blur', releaseKey);
}
