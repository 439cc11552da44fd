// Draws the report from the JSON in the page. Text only ever becomes text nodes.
'use strict';

const report = JSON.parse(document.getElementById('data').textContent);

/** make('p.faint', {title: 'x'}, 'text', child); empty children are left out. */
function make(selector, ...rest) {
  const [tag, ...classes] = selector.split('.').filter(Boolean);
  const node = ['svg', 'path', 'line', 'text'].includes(tag)
    ? document.createElementNS('http://www.w3.org/2000/svg', tag)
    : document.createElement(tag);
  node.classList.add(...classes);
  for (const part of rest.flat(Infinity).filter(Boolean)) {
    if (typeof part === 'string' || part instanceof Node) node.append(part);
    else for (const [name, value] of Object.entries(part)) {
      if (name === 'onclick') node.onclick = value;
      else node.setAttribute(name, value);
    }
  }
  return node;
}

const number = (value) => value.toLocaleString('en');
const colour = (index) => `--thread: var(--t${index % 8});`;
const baseName = (file) => file.slice(file.lastIndexOf('/') + 1);
const shortPath = (file) =>
  file.startsWith(report.folder + '/') ? file.slice(report.folder.length + 1) : file;
const placeName = (place) =>
  `${baseName(place.file)}:${place.line}` + (place.function ? ` in ${place.function}` : '');
const quote = (word) => /^[\w+=/.,:@%-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
const labelled = (label, content) => make('div.stack', make('h3', label), content);
/** A sentence, with what it has in backquotes as code. */
const prose = (text) => text.split(/`([^`\n]+)`/).map(
  (piece, index) => index % 2 ? make('code', piece) : piece);
const list = (texts) => make('ul', texts.map((text) => make('li', prose(text))));

function chip(name, index, active) {
  return make(active ? 'span.chip.active' : 'span.chip',
    {style: colour(index), title: name}, name.split(' ')[0]);
}

// Sources.

const splitFiles = (files) => new Map(
  Object.entries(files).map(([file, text]) => [file, text.replace(/\n$/, '').split('\n')]));
const sources = {new: splitFiles(report.sources), old: splitFiles(report.old_sources)};

/** The line numbers of each side that are not in a longest common subsequence. */
function changedLines(before, after) {
  const same = (i, j) => before[i].trim() === after[j].trim();
  let start = 0, rows = before.length, columns = after.length;
  while (start < rows && start < columns && same(start, start)) start++;
  while (rows > start && columns > start && same(rows - 1, columns - 1)) rows--, columns--;
  const changed = {old: new Set(), new: new Set()};
  const width = columns - start + 1;
  if ((rows - start) * width > 3e7) return changed;
  const common = new Uint16Array((rows - start + 1) * width);
  const at = (i, j) => (i - start) * width + j - start;
  for (let i = rows - 1; i >= start; i--)
    for (let j = columns - 1; j >= start; j--)
      common[at(i, j)] = same(i, j) ? common[at(i + 1, j + 1)] + 1
        : Math.max(common[at(i + 1, j)], common[at(i, j + 1)]);
  for (let i = start, j = start; i < rows || j < columns;) {
    if (i < rows && j < columns && same(i, j)) i++, j++;
    else if (j === columns || (i < rows && common[at(i + 1, j)] >= common[at(i, j + 1)]))
      changed.old.add(++i);
    else changed.new.add(++j);
  }
  return changed;
}

const comparisons = new Map();
function changes(files) {
  const key = JSON.stringify([files.old, files.new]);
  const before = sources.old.get(files.old), after = sources.new.get(files.new);
  if (before && after && !comparisons.has(key)) comparisons.set(key, changedLines(before, after));
  return comparisons.get(key);
}

/** One file, around `focus`. Marks are {place, name, index, active}. */
function pane(side, label, focus, marks, changed, reach) {
  const lines = sources[side].get(focus?.file);
  const body = make('div.source', {tabindex: 0});
  if (!lines)
    body.append(make('p.faint', focus ? `${placeName(focus)}: the source is not at hand.`
      : 'This step has no place in this source.'));
  const last = lines ? Math.min(lines.length, focus.line + reach) : 0;
  for (let line = lines ? Math.max(1, focus.line - reach) : 1; line <= last; line++) {
    const here = marks.filter((mark) => mark.place.file === focus.file && mark.place.line === line)
      .sort((left, right) => right.active - left.active);
    const edited = changed?.has(line);
    const chips = here.filter((mark) => mark.name).map((m) => chip(m.name, m.index, m.active));
    if (chips.length > 2)
      chips.splice(1, Infinity, make('span.faint',
        {title: here.slice(1).map((mark) => mark.name).join(', ')}, `+${chips.length - 1}`));
    const row = make('div.line', here.length && {style: colour(here[0].index)},
      make('span.threads', chips), make('span.number', `${line}`),
      make('span.sign', edited && (side === 'old' ? '−' : '+')), make('span', lines[line - 1]));
    row.classList.toggle(side === 'old' ? 'removed' : 'added', Boolean(edited));
    row.classList.toggle('here', here.length > 0);
    row.classList.toggle('stressed', Boolean(here[0]?.active));
    row.classList.toggle('focus', line === focus.line);
    body.append(row);
  }
  return make('div.pane', {'data-side': side},
    make('p', {title: focus?.file ?? ''}, label && make('b', label + ' '),
      focus && make('span.faint', shortPath(focus.file))), body);
}

/** Centres all the marks if they fit, and else the line in focus. */
function scrollPanes(panes) {
  let level = null;
  for (const body of [...panes.querySelectorAll('.source')].reverse()) {
    const focus = body.querySelector('.focus');
    if (!focus) continue;
    const tops = [focus, ...body.querySelectorAll('.here')].map((row) => row.offsetTop);
    const [top, bottom] = [Math.min(...tops), Math.max(...tops)];
    const middle = bottom - top < body.clientHeight - 60 ? (top + bottom) / 2 : focus.offsetTop;
    body.scrollTop = level === null ? middle + 10 - body.clientHeight / 2 : focus.offsetTop - level;
    // The old source follows the new, so that the two lines in focus are level.
    level ??= focus.offsetTop - body.scrollTop;
  }
}

// The steps of a run.

class Stepper {
  constructor(timeline) {
    this.timeline = timeline;
    const {steps, threads} = timeline;
    const hasPlace = (key) => steps.some((step) => step.positions.some((each) => each[key].file));
    this.sides = [['old', 'old', 'Old'], ['new', 'at', 'New']].filter(([, key]) => hasPlace(key));
    this.buttons = [['First', 'Home'], ['Previous', '←'], ['Next', '→'], ['Last', 'End']].map(
      ([name, key]) => make('button',
        {id: name.toLowerCase(), title: `Key: ${key}`, onclick: () => this.move(name)}, name));
    this.caption = make('span.wide.step', {'aria-live': 'polite'});
    this.panes = make('div.panes.stepping');
    this.marks = steps.map((step, index) => make(step.key ? 'button.key' : 'button', {
      style: `--step: ${index}`, title: step.text, tabindex: -1, onclick: () => this.show(index),
    }, steps.length <= 12 && step.text.replaceAll('`', '')));
    this.tracks = make('div.tracks', {style: `--steps: ${steps.length}`}, threads.map((_, thread) =>
      make('div.track', {style: colour(thread)},
        this.marks.filter((_, index) => steps[index].active === thread))));
    this.doing = make('div');
    this.node = make('div.stack',
      make('div.controls', this.buttons, this.caption, make('span.faint', 'Keys: Home ← → End')),
      make('div.lanes', make('div', threads.map((name, index) =>
        make('div.name', chip(name, index, true), name.split(' ').slice(1).join(' ')))),
      this.tracks, this.doing),
      this.panes);
  }

  /** Opens on the last step that matters. */
  open() {
    const key = this.timeline.steps.findLastIndex((step) => step.key);
    this.show(key < 0 ? this.timeline.steps.length - 1 : key);
  }

  move(where) {
    const last = this.timeline.steps.length - 1;
    const index = {First: 0, Previous: this.index - 1, Next: this.index + 1, Last: last}[where];
    this.show(Math.max(0, Math.min(last, index)));
  }

  show(index) {
    const {steps, threads, skipped} = this.timeline;
    const step = steps[this.index = index];
    this.buttons.forEach((button, rank) => {
      button.disabled = index === (rank < 2 ? 0 : steps.length - 1);
    });
    this.caption.replaceChildren(
      make('span.faint', `Step ${number(skipped + index + 1)} of ${number(skipped + steps.length)} `),
      chip(threads[step.active] ?? '?', step.active, true), make('b', prose(step.text)));
    this.marks.forEach((mark, rank) => {
      mark.classList.toggle('past', rank <= index);
      mark.setAttribute('aria-current', rank === index);
    });
    this.tracks.scrollLeft = this.marks[index].offsetLeft - this.tracks.clientWidth / 2;
    this.doing.replaceChildren(...threads.map((_, thread) => {
      const {at, old, doing} = step.positions[thread] ?? {};
      const place = [at, old].find((each) => each?.file);
      const text = [doing, place && placeName(place)].filter(Boolean).join(' · ');
      return make(thread === step.active ? 'div.doing' : 'div.doing.faint', {title: text}, prose(text));
    }));
    this.showSources(step);
  }

  /** The active thread's place; failing that, the latest place of any thread. */
  focus(key) {
    const {steps} = this.timeline;
    const known = (place) => place?.file;
    return steps.slice(0, this.index + 1).map((step) => step.positions[step.active]?.[key])
      .findLast(known) ?? steps[this.index].positions.map((each) => each[key]).find(known);
  }

  showSources(step) {
    const changed = changes({old: this.focus('old')?.file, new: this.focus('at')?.file});
    this.panes.replaceChildren(...this.sides.map(([side, key, label]) => {
      const marks = step.positions.map((position, index) => ({
        place: position[key], name: this.timeline.threads[index], index,
        active: index === step.active,
      }));
      return pane(side, this.sides.length > 1 && label, this.focus(key), marks, changed?.[side], 400);
    }));
    scrollPanes(this.panes);
  }
}

// Findings and behaviours.

const entries = [
  ...report.findings.filter((each) => each.counts).map((item) => ({item, tone: 'finding'})),
  ...(report.new_behaviours ?? []).map((item) =>
    ({item, tone: 'new-behaviour', badge: `new ${item.kind}`})),
  ...report.fragile.map((item) => ({item, tone: 'fragile', badge: 'fragile'})),
  ...report.findings.filter((each) => !each.counts).map((item) =>
    ({item, tone: 'quiet', badge: 'already there'})),
  ...(report.lost_behaviours ?? []).map((item) =>
    ({item, tone: 'quiet', badge: `lost ${item.kind}`, side: 'old'})),
  ...report.unconfirmed_races.map((item) => ({item, tone: 'quiet', badge: 'unconfirmed race'})),
];
const heading = ({item, tone, badge}) => [
  make(`span.badge.${tone}`, badge ?? (item.introduced ? 'introduced' : 'finding')),
  prose(item.title ?? item.text),
];

function excerpts({item, side = 'new'}) {
  const places = new Map(
    item.locations.filter((place) => place.file).map((place) => [placeName(place), place]));
  return [...places].slice(0, 8).map(([name, place], index) =>
    pane(side, name, place, [{place, index, active: true}], null, 4));
}

const detail = make('section', {id: 'detail'});
const choices = entries.map((entry, index) =>
  make(`button.${entry.tone}`, {onclick: () => select(index)}, heading(entry)));
let stepper = null, selected = 0;

function select(index) {
  const entry = entries[selected = index], {item} = entry;
  choices.forEach((choice, rank) => choice.setAttribute('aria-current', rank === index));
  stepper = item.timeline?.steps.length ? new Stepper(item.timeline) : null;
  const when = item.circumstances ?? (item.test && `test ${item.test}`);
  const folded = (label, content, open) =>
    make('details', open && {open: ''}, make('summary', label), content);
  detail.replaceChildren(make('div.stack',
    make('div', make('h2', heading(entry)), when && make('p.faint', when)),
    item.why && make('p.why', item.why),
    item.cause && make('p', make('b', 'Probable cause: '), prose(item.cause)),
    item.repair && make('p', make('b', 'Repair: '), prose(item.repair)),
    item.story?.length && make('ol.story', item.story.map((text) => make('li', prose(text)))),
    stepper ? stepper.node : excerpts(entry),
    item.related?.length && folded(`${item.related.length} more with this cause`, list(item.related)),
    item.title && item.text && folded('Report with stacks', make('pre', item.text), !stepper),
    item.output && folded("The program's last output", make('pre', item.output), true),
    item.client_output && folded("The client's last output", make('pre', item.client_output), true),
    item.replay_problem && make('p.why', item.replay_problem),
    item.replay && labelled('Replay', make('pre.command', `impact replay ${quote(item.replay)}`)),
    item.acceptance && labelled('If it is intended, add this to the accepted behaviours',
      make('pre.command', item.acceptance))));
  stepper?.open();
}

document.addEventListener('keydown', (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  const move = {Home: 'First', ArrowLeft: 'Previous', ArrowRight: 'Next', End: 'Last'}[event.key];
  const other = selected + {j: 1, k: -1}[event.key];
  if (move && stepper) stepper.move(move);
  else if (entries[other]) select(other);
  else return;
  event.preventDefault();
});

// Coverage and tables.

/** Whole, round values from 0 to at least `most`. */
function ticks(most) {
  const power = 10 ** Math.max(0, Math.floor(Math.log10(most / 5)));
  const stride = [1, 2, 5, 10].map((each) => each * power).find((each) => each * 5 >= most);
  return Array.from({length: Math.ceil(most / stride) + 1}, (_, index) => index * stride);
}

function chart(curves, firstColour) {
  const [width, height, left, bottom] = [900, 200, 56, 36];
  const most = (key) => Math.max(1, ...curves.map((curve) => curve.points.at(-1)[key]));
  const [runs, counts] = [ticks(most('run')), ticks(most('count'))];
  const x = (run) => left + (width - left - 24) * run / runs.at(-1);
  const y = (count) => (height - bottom) - (height - bottom - 10) * count / counts.at(-1);
  return [
    make('p', curves.map((curve, index) => make('span.chip',
      {style: colour(firstColour + index)}, `${curve.name}: ${number(curve.points.at(-1).count)}`))),
    make('svg', {viewBox: `0 0 ${width} ${height}`, role: 'img', 'aria-label': 'Coverage by run'},
      counts.map((count) => [
        make('line', {x1: left, x2: width - 24, y1: y(count), y2: y(count)}),
        make('text', {x: left - 8, y: y(count) + 4, 'text-anchor': 'end'}, number(count))]),
      runs.map((run) => make('text', {x: x(run), y: y(0) + 16, 'text-anchor': 'middle'}, number(run))),
      make('text', {x: x(runs.at(-1) / 2), y: height - 4, 'text-anchor': 'middle'}, 'runs'),
      curves.map((curve, index) => make('path', {
        style: colour(firstColour + index), 'stroke-dasharray': index % 2 ? '6 4' : 'none',
        d: `M${x(0)} ${y(0)}` + curve.points.map((each) => `H${x(each.run)}V${y(each.count)}`).join(''),
      })))];
}

function coverage() {
  // A curve has points only where it rises; the flat end shows that nothing new came.
  const curves = report.coverage.filter((curve) => curve.points.length).map(({name, points}) => {
    const search = report.saturation.find((each) => name.includes(each.name));
    const {run, count} = points.at(-1);
    return {name, points: [...points, {run: Math.max(run, search?.runs ?? 0), count}]};
  });
  if (!curves.length) return null;
  // States outnumber behaviours by far, so each has its own scale.
  const states = curves.filter((curve) => curve.name.startsWith('states'));
  const others = curves.filter((curve) => !states.includes(curve));
  return make('section', {id: 'coverage'}, make('h2', 'Coverage'),
    others.length && chart(others, 0), states.length && chart(states, others.length));
}

function table(columns, rows) {
  const numeric = columns.map((_, column) =>
    rows.every((row) => typeof row[column] === 'string' && /^(\d|$)/.test(row[column])));
  const cells = (tag, row) =>
    make('tr', row.map((cell, column) => make(numeric[column] ? `${tag}.numeric` : tag, cell)));
  return make('div.scroll', make('table', cells('th', columns), rows.map((row) => cells('td', row))));
}

const section = (title, content) => make('section', make('h2', title), content);

document.getElementById('report').replaceChildren(make('div',
  report.error && section('What went wrong', make('pre.command', report.error)),
  entries.length > 1 && make('section', make('div.controls', make('h3.wide', `${entries.length} results`),
    make('span.faint', 'Keys: k j')),
    make('nav', choices)),
  entries.length && detail,
  report.tests.length && section('Tests', table(['Test', 'Result', 'Runs', 'Seconds', ''],
    report.tests.map((test) => [test.name, make(`span.badge.${test.result}`, test.result),
      number(test.runs), test.seconds.toFixed(1), test.message]))),
  report.listing && make('section', make('pre.scroll', report.listing)),
  report.tried.length && section('What was tried', list(report.tried)),
  report.notes.length && section('Notes', list(report.notes)),
  coverage(),
  report.statistics.map((each) => make('section', make('details', !each.detail && {open: ''},
    make('summary', each.title), table(each.columns, each.rows))))));
if (entries.length) select(0);
