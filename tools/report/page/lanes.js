// A lane for each thread: what it is doing now, and its moments along the run.
// The threads that are not involved share one lane until they are unfolded.

class Lanes {
  /** `onMoment` gets the index of a clicked moment, and `onThread` that of a lane. */
  constructor(timeline, onMoment, onThread) {
    Object.assign(this, {timeline, onMoment, onThread, isFolded: true});
    this.others = [...timeline.threads.keys()].filter((lane) => !timeline.involved.includes(lane));
    this.rows = make('div.rows');
    this.scroller = make('div.lanes', this.rows);
    this.toggle = this.others.length && make('button.fold', {onclick: () => {
      this.isFolded = !this.isFolded;
      this.draw();
      this.show(this.index);
    }});
    this.node = make('div.stack', this.toggle, this.scroller);
    this.draw();
  }

  /**
   * Gives each moment and each gap a column, in pixels. On a wide screen they
   * stretch. Folded threads get narrow ones, so that the others stay in sight.
   */
  layOut() {
    const widths = {folded: 2, event: 14, key: 28, gap: 112, margin: 14};
    this.length = widths.margin;
    const column = (width, count) => ({left: (this.length += width) - width, width, count});
    this.gaps = [];
    const addGap = (count) => count && this.gaps.push(column(widths.gap, count));
    this.columns = this.timeline.moments.map((moment) => {
      addGap(moment.gap);
      if (moment.key) return column(widths.key);
      return column(this.isFolded && this.others.includes(moment.active) ? widths.folded : widths.event);
    });
    addGap(this.timeline.eventsAfter);
    this.length += widths.margin;
  }

  styleOf({left, width}) {
    return `--left: ${100 * left / this.length}%; --width: ${100 * width / this.length}%;`;
  }

  axis() {
    const {moments, isNumbered} = this.timeline, room = 56;
    let latest = -room;
    const ticks = moments.map(({event}, index) => {
      const {left} = this.columns[index];
      const isCrowded = left < latest + room ||
        this.gaps.some((gap) => left > gap.left - room / 2 && left < gap.left + gap.width + room / 4);
      if (!event || (event > 1 && event % 5) || isCrowded) return null;
      latest = left;
      return make('span.tick', {style: this.styleOf(this.columns[index])}, number(event));
    });
    return make('div.lane.axis', make('span.label.faint', isNumbered && 'Event'), make('div.track', ticks,
      this.gaps.map((gap) => make('span.gap', {style: this.styleOf(gap)}, `${number(gap.count)} left out`))));
  }

  draw() {
    const {timeline} = this, {threads, moments, involved} = timeline;
    this.layOut();
    this.scroller.style.setProperty('--length', `${this.length}px`);
    this.marks = moments.map((moment, index) => make(moment.key ? 'span.mark.key' : 'span.mark', {
      style: this.styleOf(this.columns[index]) + threadColour(threads[moment.active]),
      title: `${timeline.describeTime(moment)}: ${moment.text}`, onclick: () => this.onMoment(index),
    }, moment.step && `${moment.step}`));
    // The slider does for the keyboard what a click on a track does.
    const track = (lanes) => make('div.track', {'aria-hidden': true},
      this.gaps.map((gap) => make('span.gap', {style: this.styleOf(gap)})), make('span.cursor'),
      this.marks.filter((_, index) => lanes.includes(moments[index].active)));
    const own = this.isFolded ? involved : [...involved, ...this.others];
    this.labels = new Map(own.map((lane) => [lane, make('button.label',
      {title: `Show ${threads[lane]} in the source`, onclick: () => this.onThread(lane)})]));
    this.shared = this.isFolded && this.others.length && make('span.label');
    fill(this.rows, this.axis(),
      own.map((lane) => make('div.lane', this.labels.get(lane), track([lane]))),
      this.shared && make('div.lane.shared', this.shared, track(this.others)));
    if (!this.toggle) return;
    this.toggle.textContent =
      `${this.isFolded ? 'Unfold' : 'Fold'} ${counted(this.others.length, 'other thread')}`;
    this.toggle.setAttribute('aria-expanded', !this.isFolded);
  }

  show(index) {
    const {threads, moments} = this.timeline, {active, positions} = moments[this.index = index];
    const words = (first, second) => make('span.words', make('span', first), make('span.faint', second));
    for (const [lane, label] of this.labels) {
      const {at, old, doing} = positions[lane];
      fill(label, chip(threads[lane], lane === active), words(doing, placeName(at) || placeName(old)));
    }
    if (this.shared)
      fill(this.shared, words(counted(this.others.length, 'other thread'),
        this.others.includes(active) && `${threads[active]} ${moments[index].text}`));
    this.rows.style.cssText = this.styleOf(this.columns[index]);
    this.reveal(this.marks[index]);
  }

  /** Scrolls the lanes, and never the page, and only when the mark is near an edge. */
  reveal(mark) {
    const {scroller} = this, lane = mark.closest('.lane');
    if (!lane) return;
    const room = scroller.clientWidth - lane.firstChild.offsetWidth;
    const left = mark.offsetLeft - scroller.scrollLeft;
    if (left < 14 || left + mark.offsetWidth > room - 14) scroller.scrollLeft = mark.offsetLeft - room / 2;
    const top = lane.offsetTop - scroller.scrollTop;
    if (top < this.rows.firstChild.offsetHeight || top + lane.offsetHeight > scroller.clientHeight)
      scroller.scrollTop = lane.offsetTop - scroller.clientHeight / 2;
  }
}
