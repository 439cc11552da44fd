// The list of results, in groups that are counted as the verdict counts them.

/** A behaviour with those that are only listed under it, or else one result. */
const sizeOf = (item) => 'acceptance' in item ? 1 + item.related.length : 1;
const totalSize = (items) => items.reduce((sum, item) => sum + sizeOf(item), 0);
const needsNoDelay = (item) => item.delay === 'no delay';

function findingBadge({delay, introduced}) {
  if (delay) return `with ${delay}`;
  return introduced ? 'introduced' : 'finding';
}

const counting = report.findings.filter((each) => each.counts);
const newBehaviours = report.new_behaviours ?? [];
const resultGroups = [
  {items: counting.filter(needsNoDelay), noun: 'finding', suffix: ' with no delay', tone: 'finding',
    badge: findingBadge},
  {items: counting.filter((each) => !needsNoDelay(each)), noun: 'finding', tone: 'finding',
    badge: findingBadge},
  {items: newBehaviours, noun: 'new behaviour', tone: 'new-behaviour', badge: ({kind}) => `new ${kind}`},
  {items: report.fragile, noun: 'fragile result', tone: 'fragile', badge: () => 'fragile'},
  {items: report.findings.filter((each) => !each.counts), noun: 'finding', suffix: ' already there',
    tone: 'quiet', badge: () => 'already there'},
  {items: report.lost_behaviours ?? [], noun: 'lost behaviour', tone: 'quiet', side: 'old',
    badge: ({kind}) => `lost ${kind}`},
  {items: report.unconfirmed_races, noun: 'unconfirmed race', tone: 'quiet',
    badge: () => 'unconfirmed race'},
].filter((group) => group.items.length);

/** Each has the `address` of its own view, and its `link` in the list. */
const results = resultGroups.flatMap((group) => group.items.map((item) => ({item, group})))
  .map((result, index) => {
    const address = `#result-${index + 1}`, more = sizeOf(result.item) - 1;
    const link = make(`a.${result.group.tone}`, {href: address}, make('span.title', heading(result)),
      more && make('span.faint.related', `and ${number(more)} more`));
    return {...result, address, link};
  });

function heading({item, group}) {
  return [make(`span.badge.${group.tone}`, group.badge(item)), ' ', prose(item.title ?? item.text)];
}

const resultList = () => results.length > 1 && make('section',
  make('nav', {'aria-label': 'Results'}, resultGroups.map((group) => [
    make('h2', counted(totalSize(group.items), group.noun), group.suffix),
    make('ul', results.filter((each) => each.group === group).map((each) => make('li', each.link)))])));

/** The lines that accept these behaviours, and how to use them. */
function acceptance(items, label) {
  const accepted = items.filter((each) => each.acceptance);
  if (!accepted.length) return null;
  const lines = accepted.map((each) => each.acceptance + '\n').join('');
  const count = totalSize(accepted), rest = totalSize(items) - count;
  return make('div.stack.acceptance',
    copyable(label(count), make('pre.command.scroll', scrollable('Lines to accept'), lines)),
    make('p.faint',
      count === 1 ? 'If it is intended, add this line' : 'If they are intended, add these lines',
      ' to a file, and name that file with ', make('code', '--accepted FILE'), '.',
      rest && ` No line can accept the ${counted(rest, 'other behaviour')}.`));
}
