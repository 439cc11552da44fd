// Who waits for what in a deadlock or another hang: a picture, and the same in
// words. Threads that wait alike share a box, so a hundred take little room.

/** For each wait, the set of those that it waits for, directly or not, depth first. */
function followWaits(waits) {
  const byThread = new Map(waits.map((wait) => [wait.thread, wait]));
  return new Map(waits.map((start) => {
    const reached = new Set();
    for (const toVisit = [...start.waits_for]; toVisit.length;) {
      const wait = byThread.get(toVisit.pop());
      if (!wait || reached.has(wait)) continue;
      reached.add(wait);
      toVisit.push(...wait.waits_for);
    }
    return [start, reached];
  }));
}

/** The sets of waits that wait for each other, each in the order of its arrows. */
function findCycles(waits, reach = followWaits(waits)) {
  const cycles = [], placed = new Set();
  for (const start of waits) {
    if (placed.has(start) || !reach.get(start).has(start)) continue;
    const rest = [...reach.get(start)].filter((each) => each !== start && reach.get(each).has(start));
    cycles.push([start, ...rest]);
    for (const each of rest) placed.add(each);
  }
  return cycles;
}

/** Sorts the waits into parts, each {title, isCycle, groups}; a group is a list of alike waits. */
function sortWaits(waits) {
  const reach = followWaits(waits), cycles = findCycles(waits, reach);
  const inCycle = new Set(cycles.flat()), rest = waits.filter((each) => !inCycle.has(each));
  const isBehindCycle = (wait) => [...reach.get(wait)].some((each) => inCycle.has(each));
  const part = (title, members) => ({
    title, groups: groupBy(members, ({text, at, waits_for}) => JSON.stringify([text, at, waits_for])),
  });
  const waiting = new Set(waits.map((each) => each.thread));
  const awaited = [...new Set(waits.flatMap((each) => each.waits_for))].filter((name) => !waiting.has(name));
  const mostCycles = 2;
  return [
    ...cycles.slice(0, mostCycles).map((cycle, index) => ({
      title: `${index ? 'Another' : 'A'} cycle of ${counted(cycle.length, 'thread')}`,
      isCycle: true, groups: cycle.map((wait) => [wait]),
    })),
    part(counted(cycles.length - mostCycles, 'more cycle'), cycles.slice(mostCycles).flat()),
    part('Waiting only for a cycle', rest.filter(isBehindCycle)),
    part('Waiting for other threads', rest.filter((each) => each.waits_for.length && !isBehindCycle(each))),
    part('Waiting for no thread in particular', rest.filter((each) => !each.waits_for.length)),
    part('Waited for', awaited.map((thread) =>
      ({thread, text: 'has ended, or is not waiting', at: {}, waits_for: []}))),
  ].filter((each) => each.groups.length);
}

/** Such as "T1, T4–T90". */
function nameThreads(waits) {
  const ranges = [];
  for (const {thread} of waits) {
    const last = ranges.at(-1);
    if (last && thread === `T${Number(last.at(-1).slice(1)) + 1}`) last.push(thread);
    else ranges.push([thread]);
  }
  return ranges.map((each) => each.length > 2 ? `${each[0]}–${each.at(-1)}` : each.join(', ')).join(', ');
}

/** SVG does not wrap text. The font is monospaced, so letters can be counted. */
function wrap(text, mostLines) {
  const lines = text.replaceAll('`', '').match(/\S.{0,29}(?=\s|$)|\S{30}/gu) ?? [];
  return lines.length <= mostLines ? lines
    : [...lines.slice(0, mostLines - 1), [...lines[mostLines - 1]].slice(0, 29).join('') + '…'];
}

/** The boxes of a part, each {waits, lines}. The last may stand for all that got none. */
function boxesOf({groups}) {
  const mostBoxes = 5, own = groups.length > mostBoxes ? mostBoxes - 1 : mostBoxes;
  const lines = (style, text, most) => wrap(text, most).map((words) => ({style, words}));
  const heading = (waits) => lines('name',
    (waits.length > 1 ? `${counted(waits.length, 'thread')}: ` : '') + nameThreads(waits), 1);
  const boxes = groups.slice(0, own).map((waits) => ({waits, lines: [
    ...heading(waits), ...lines('', waits[0].text, 3), ...lines('faint', placeName(waits[0].at), 2),
  ]}));
  const rest = groups.slice(own).flat();
  return rest.length ? [...boxes, {waits: rest, lines: heading(rest)}] : boxes;
}

/** The boxes stand in one column. A cycle closes on the left, and other arrows pass on the right. */
function drawWaits(parts) {
  const [width, left, right, lineHeight] = [330, 26, 280, 17];
  const boxOf = new Map(), boxes = [], shapes = [];
  let top = 0;
  for (const part of parts) {
    shapes.push(make('text.heading', {x: left, y: top + 16}, part.title));
    top += 26;
    for (const box of boxesOf(part)) {
      const height = box.lines.length * lineHeight + 14;
      boxes.push(Object.assign(box, {part, top, bottom: top + height, middle: top + height / 2}));
      for (const wait of box.waits) boxOf.set(wait.thread, box);
      shapes.push(make(part.isCycle ? 'g.box.cycle' : 'g.box',
        make('rect', {x: left, y: top, width: right - left, height, rx: 6}),
        box.lines.map(({style, words}, index) =>
          make(`text.${style}`, {x: left + 10, y: top + 19 + index * lineHeight}, words))));
      top += height + (part.isCycle ? 24 : 10);
    }
  }

  const gutters = new Map();
  const route = (from, to, isCycle) => {
    if (isCycle && boxes[boxes.indexOf(from) + 1] === to)
      return `M${(left + right) / 2} ${from.bottom}V${to.top - 1}m-5 -7l5 7l5 -7`;
    if (isCycle) return `M${left} ${from.middle + 8}H6V${to.middle - 8}H${left - 1}m-7 -5l7 5l-7 5`;
    if (!gutters.has(to)) gutters.set(to, right + 16 + 8 * (gutters.size % 5));
    return `M${right} ${from.middle + 8}H${gutters.get(to)}V${to.middle - 8}H${right + 1}m7 -5l-7 5l7 5`;
  };
  for (const from of boxes)
    for (const to of new Set(from.waits.flatMap((wait) => wait.waits_for).map((name) => boxOf.get(name)))) {
      if (to === from && from.waits.length > 1) continue;
      const isCycle = from.part.isCycle && from.part === to.part;
      shapes.push(make(isCycle ? 'path.arrow.cycle' : 'path.arrow', {d: route(from, to, isCycle)}));
    }
  return make('svg', {
    viewBox: `0 0 ${width} ${boxes.at(-1).bottom + 4}`, role: 'img',
    'aria-label': 'Who waits for what', 'aria-describedby': 'waits-in-words',
  }, shapes);
}

function tellWaits(parts) {
  const sentence = (waits) => {
    const {text, at, waits_for} = waits[0], place = placeName(at);
    const unnamed = waits_for.filter((name) => !text.split(/\W/).includes(name));
    return make('li', make('b', nameThreads(waits)), waits.length > 1 ? ': each ' : ' ', prose(text),
      place && make('span.faint', ` at ${place}`), unnamed.length && `; it is held by ${unnamed.join(', ')}`);
  };
  return make('div.stack.scroll', {id: 'waits-in-words'}, scrollable('The waits in words'),
    parts.map(({title, groups}) => make('div', make('h4', title), make('ul', groups.map(sentence)))));
}

function waitsFigure(waits) {
  const parts = sortWaits(waits);
  return labelled('Who waits for what',
    waits.some((each) => each.waits_for.length) &&
      make('p.faint', 'An arrow leads to the thread that would have to end the wait.'),
    make('div.waits', drawWaits(parts), tellWaits(parts)));
}
