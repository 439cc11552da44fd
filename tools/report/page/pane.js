// A pane of source code, with each thread beside its line. A list under the
// code accounts for the threads that are not in view.

/**
 * The rows for the lines within `reach` of the place `focus`. Each of `threads`
 * is {name, active, place}, and `changed` is a set of line numbers.
 */
function sourceRows(side, focus, reach, threads, changed) {
  const lines = sources[side].get(focus?.file);
  if (!lines)
    return [make('p.faint', focus ? `${placeName(focus)}: the source is not at hand.`
      : 'No thread has a place in this source yet.')];
  const byLine = new Map(groupBy(threads.filter(({place}) => place.file === focus.file),
    ({place}) => place.line).map((group) => [group[0].place.line, group]));
  const rows = [], last = Math.min(lines.length, focus.line + reach);
  for (let line = Math.max(1, focus.line - reach); line <= last; line++) {
    const here = byLine.get(line) ?? [], edited = changed?.has(line);
    const row = make('div.line', here.length && {style: threadColour(here[0].name)},
      make('span.threads', chips(here.filter((each) => each.name), 2)), make('span.number', `${line}`),
      make('span.sign', edited && (side === 'old' ? '−' : '+')), make('span.code', lines[line - 1]));
    row.classList.toggle(side === 'old' ? 'removed' : 'added', Boolean(edited));
    row.classList.toggle('here', here.length > 0);
    row.classList.toggle('stressed', Boolean(here[0]?.active));
    row.classList.toggle('focus', line === focus.line);
    rows.push(Object.assign(row, {threads: here}));
  }
  return rows;
}

/** A few lines around a place, for a result that has no timeline. */
const excerpt = (side, place) => make('div.pane',
  make('p', {title: shortPath(place.file)}, make('b', placeName(place))),
  make('div.source', sourceRows(side, place, 4, [{name: '', active: true, place}])));

class Pane {
  /** `side` is "old" or "new". The elements stay as the moments change, so that they keep the focus. */
  constructor(side, label, timeline) {
    Object.assign(this, {side, timeline, key: side === 'old' ? 'old' : 'at', threads: []});
    this.file = make('span');
    this.source = make('div.source', scrollable(`Source ${label}`.trim()),
      {onscroll: () => this.listAbsent()});
    this.absent = make('div.absent', scrollable('Threads that are not in view'),
      {style: `--rows: ${Math.min(4, timeline.threads.length)}`});
    this.node = make('div.pane', {'data-side': side},
      make('p', label && [make('b', label), ' '], this.file), this.source, this.absent);
  }

  /** The place of the thread in `lane`; failing that, the latest place of any thread. */
  placeToShow(index, lane) {
    const {moments} = this.timeline, {positions} = moments[index];
    const earlier = moments.slice(0, index + 1).reverse().map((each) => each.positions[each.active]);
    return [positions[lane], ...earlier, ...positions].map((each) => each?.[this.key])
      .find((place) => place?.file);
  }

  show(moment, focus, changed) {
    const {threads, involved} = this.timeline;
    const rank = ({active, isInvolved}) => 2 * active + isInvolved;
    this.threads = moment.positions.map((position, lane) => ({
      name: threads[lane], active: lane === moment.active, isInvolved: involved.includes(lane),
      place: position[this.key], position,
    })).sort((one, two) => rank(two) - rank(one));
    // The name comes before the folder, which may be cut off.
    const path = focus ? shortPath(focus.file) : '', slash = path.lastIndexOf('/');
    fill(this.file, path.slice(slash + 1), slash > 0 && make('span.faint', ` in ${path.slice(0, slash)}`));
    this.file.title = path;
    fill(this.source, sourceRows(this.side, focus, 400, this.threads, changed));
  }

  /**
   * Puts the line in focus `level` pixels from the top. With no level, it centres
   * that line together with as many involved threads as fit. Returns the level.
   */
  scrollToFocus(level) {
    const {source} = this, focus = source.querySelector('.focus');
    if (focus) {
      let top = focus.offsetTop, bottom = top + focus.offsetHeight;
      for (const row of source.querySelectorAll('.here')) {
        const from = Math.min(top, row.offsetTop);
        const to = Math.max(bottom, row.offsetTop + row.offsetHeight);
        if (row.threads.some((each) => each.isInvolved) && to - from <= source.clientHeight - 20)
          [top, bottom] = [from, to];
      }
      source.scrollTop = level === undefined ? (top + bottom - source.clientHeight) / 2
        : focus.offsetTop - level;
    }
    this.listAbsent();
    return focus ? focus.offsetTop - source.scrollTop : undefined;
  }

  /** Where a thread is, in words and with its line of code. */
  whereabouts({place, position}) {
    if (place.file)
      return [placeName(place), sources[this.side].get(place.file)?.[place.line - 1]?.trim()];
    if (position.at.file || position.old.file) return ['no place in this version'];
    return [position.doing || 'no place in the source'];
  }

  listAbsent() {
    const {scrollTop, clientHeight} = this.source;
    // The chips are in a row's first line of text; half of that must show.
    const inView = new Set([...this.source.querySelectorAll('.here')]
      .filter(({offsetTop}) => offsetTop + 10 >= scrollTop && offsetTop + 10 <= scrollTop + clientHeight)
      .flatMap((row) => row.threads));
    const groups = groupBy(this.threads.filter((each) => !inView.has(each)),
      (each) => `${each.place.file} ${this.whereabouts(each)[0]}`);
    const rows = groups.map((group) => {
      const [words, code] = this.whereabouts(group[0]);
      return make('div', make('span.threads', chips(group, 2)),
        make('span.where', {title: [words, code].join(' ')},
          make('span.faint', words, ' '), code && make('code', code)));
    });
    const {threadsLeftOut} = this.timeline;
    if (threadsLeftOut)
      rows.push(make('div', make('span.threads', make('span.more', `+${threadsLeftOut}`)),
        make('span.where.faint', 'left out of this page')));
    fill(this.absent, rows.length ? rows : make('p.faint', 'Every thread is in view.'));
  }
}
