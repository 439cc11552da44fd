// The report's data, and the small elements that every part of the page uses.
// Text only ever becomes text nodes: much of it comes from the user's program.
'use strict';

const report = JSON.parse(document.getElementById('data').textContent);

const svgTags = ['svg', 'g', 'path', 'line', 'rect', 'text'];

/** make('p.faint', {title: 'x'}, 'text', child); empty children are left out. */
function make(selector, ...rest) {
  const [tag, ...classes] = selector.split('.').filter(Boolean);
  const node = svgTags.includes(tag)
    ? document.createElementNS('http://www.w3.org/2000/svg', tag)
    : document.createElement(tag);
  node.classList.add(...classes);
  for (const part of rest.flat(Infinity).filter(Boolean)) {
    if (typeof part === 'string' || part instanceof Node) node.append(part);
    else for (const [name, value] of Object.entries(part)) {
      if (typeof value === 'function') node[name] = value;
      else node.setAttribute(name, value);
    }
  }
  return node;
}

/** Replaces the children of a node, which are given as to make(). */
const fill = (node, ...children) => node.replaceChildren(...children.flat(Infinity).filter(Boolean));

/** The items as lists with the same key, in order of first appearance. */
function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return [...groups.values()];
}

const number = (value) => value.toLocaleString('en');
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? '' : 's'}`;
const colour = (index) => `--thread: var(--t${index % 8});`;
const threadColour = (name) => colour(Number(/\d+/.exec(name) ?? 0));
const shortPath = (file) =>
  file.startsWith(report.folder + '/') ? file.slice(report.folder.length + 1) : file;
/** Such as "pool.c:31 in worker"; empty if nothing is known. */
const placeName = (place) => [
  place.file && `${place.file.slice(place.file.lastIndexOf('/') + 1)}:${place.line}`, place.function,
].filter(Boolean).join(' in ');

/** A sentence, with what it has in backquotes as code. */
const prose = (text) => text.split(/`([^`\n]+)`/).map(
  (piece, index) => index % 2 ? make('code', piece) : piece);
const list = (texts) => make('ul', texts.map((text) => make('li', prose(text))));
const section = (title, ...content) => make('section', make('h2', title), content);
const labelled = (label, ...content) => make('div.stack', make('h3', label), content);
const folded = (label, content, open) =>
  make('details', open && {open: ''}, make('summary', label), content);
/** Attributes for a box that scrolls: the keyboard must reach it, and it needs a name. */
const scrollable = (label) => ({tabindex: 0, role: 'group', 'aria-label': label});
const preformatted = (label, text) => make('pre.scroll', scrollable(label), text);

const chip = (name, active) =>
  make(active ? 'span.chip.active' : 'span.chip', {style: threadColour(name)}, name);

/** At most `most` chips; the last stands for all the threads that got none. */
function chips(threads, most) {
  const named = threads.length > most ? most - 1 : most;
  const rest = threads.slice(named).map((each) => each.name);
  return [
    threads.slice(0, named).map((each) => chip(each.name, each.active)),
    rest.length && make('span.more', {title: rest.join(', ')}, `+${rest.length}`),
  ];
}

/** A heading and a Copy button over `text`, which is an element. */
function copyable(label, text) {
  const status = make('span.faint', {role: 'status'});
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(text.textContent);
      status.textContent = 'Copied';
    } catch {
      // A page that is served without TLS has no clipboard.
      getSelection().selectAllChildren(text);
      status.textContent = document.execCommand('copy') ? 'Copied' : 'Selected';
    }
  };
  const button = make('button', {
    'aria-label': `Copy: ${label}`, onclick: copy, onblur: () => fill(status),
  }, 'Copy');
  return make('div.copyable', make('h3', label), status, button, text);
}
