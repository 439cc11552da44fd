// Moves through the moments of a run: the controls, the lanes and the panes.
// No part changes its size from one moment to the next, so no button moves.

/** The [side, label] of each pane that a result needs. */
function paneLabels(item, timeline) {
  // `sensitivity` has only one source. What differs is the delay.
  if (item.delay) return [['new', `With ${item.delay}`]];
  const positions = timeline.moments.flatMap((each) => each.positions);
  const isAlike = ({at, old}) => at.file === old.file && at.line === old.line;
  const files = [...new Set(positions.map(({old}) => old.file))].filter(Boolean);
  const isUnedited = (file) => report.sources[file] === (report.old_sources[file] ?? report.sources[file]);
  if (!files.length || (positions.every(isAlike) && files.every(isUnedited))) return [['new', '']];
  return [['old', 'Old'], ['new', 'New']];
}

class Stepper {
  /** `onMove` is told of each moment that the reader moves to, and whether by a step. */
  constructor(item, onMove) {
    const timeline = this.timeline = new Timeline(item);
    this.onMove = onMove;
    this.slider = make('input', {
      type: 'range', id: 'slider', min: 0, max: timeline.moments.length - 1, 'aria-label': 'Event',
      oninput: () => this.show(Number(this.slider.value)),
      onchange: () => this.moveTo(Number(this.slider.value)),
    });
    this.caption = make('div.caption', {'aria-live': 'polite'});
    this.lanes = new Lanes(timeline, (index) => this.moveTo(index), (lane) => this.showSources(lane));
    this.panes = paneLabels(item, timeline).map(([side, label]) => new Pane(side, label, timeline));
    const omissions = timeline.describeOmissions();
    this.node = make('div.stack.stepper', make('h3', 'The run, event by event'),
      omissions && make('p.faint.omissions', omissions),
      make('div.controls', make('div.buttons', this.makeButtons()), this.slider, this.caption),
      this.lanes.node, make('div.panes', this.panes.map((pane) => pane.node)));
  }

  makeButtons() {
    const {moments} = this.timeline;
    const moves = [
      ['first', 'First', 'First event', () => 0],
      ['previous', '‹ Event', 'Previous event', () => this.index - 1],
      ['next', 'Event ›', 'Next event', () => this.index + 1],
      ['last', 'Last', 'Last event', () => moments.length - 1],
    ];
    if (moments.some((each) => each.step))
      moves.push(
        ['previous-step', '‹ Step', 'Previous step',
          () => moments.findLastIndex((each, index) => each.step && index < this.index)],
        ['next-step', 'Step ›', 'Next step',
          () => moments.findIndex((each, index) => each.step && index > this.index)]);
    this.buttons = moves.map(([id, text, label, target]) => Object.assign(make('button', {
      id, title: label, 'aria-label': label,
      onclick: () => this.leadsOn(target()) && this.moveTo(target(), id.endsWith('step')),
    }, text), {target}));
    return this.buttons;
  }

  leadsOn(index) {
    return index !== this.index && index in this.timeline.moments;
  }

  moveTo(index, isByStep = false) {
    if (this.leadsOn(index)) this.show(index);
    this.onMove(this.moment, isByStep);
  }

  get moment() {
    return this.timeline.moments[this.index];
  }

  show(index) {
    this.index = this.slider.value = index;
    const {moment, timeline} = this, name = timeline.threads[moment.active] ?? '?';
    // A button that was really disabled would drop the focus.
    for (const button of this.buttons) button.setAttribute('aria-disabled', !this.leadsOn(button.target()));
    const time = timeline.describeTime(moment);
    fill(this.caption,
      make('p.faint', make('span.time', time),
        moment.gap && `, after ${counted(moment.gap, 'event')} left out`),
      make('p.deed', moment.failure ? `The run ends in ${moment.text}`
        : [chip(name, true), ' ', prose(moment.text)]));
    this.slider.setAttribute('aria-valuetext', time);
    this.lanes.show(index);
    this.showSources(moment.active);
  }

  showSources(lane) {
    const focus = Object.fromEntries(
      this.panes.map((pane) => [pane.side, pane.placeToShow(this.index, lane)]));
    const changed = changes({old: focus.old?.file, new: focus.new?.file});
    // The old source follows the new, so that the two lines in focus are level.
    let level;
    for (const pane of [...this.panes].reverse()) {
      pane.show(this.moment, focus[pane.side], changed?.[pane.side]);
      level = pane.scrollToFocus(level);
    }
  }
}
