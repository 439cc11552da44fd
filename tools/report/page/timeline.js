// What the page knows of a run: its story, its moments, and what is left out.
// A step is a numbered line of the story. An event is an entry of the trace. A
// moment is a stop of the slider: an event, or something between two events.

/** The story's steps without their numbers, and the remarks that follow them. */
function splitStory(lines = []) {
  const steps = [], remarks = [];
  for (const line of lines) {
    const start = `${steps.length + 1}. `;
    if (line.startsWith(start)) steps.push(line.slice(start.length));
    else remarks.push(line);
  }
  return {steps, remarks};
}

class Timeline {
  constructor(item) {
    const {threads, steps, skipped, events, truncated, threads_left_out} = item.timeline;
    Object.assign(this, {threads, events, truncated, threadsLeftOut: threads_left_out});
    this.storySteps = splitStory(item.story).steps;
    // Release 0.1.0 numbered neither events nor steps.
    this.isNumbered = events > 0 || steps.some((each) => each.failure);
    this.moments = steps.map((each) =>
      ({...each, step: each.step <= this.storySteps.length ? each.step : 0}));
    if (!this.isNumbered) this.inferSteps();
    this.fillPositions();
    this.nameMoments();
    this.eventsAfter = this.isNumbered ? events - this.moments.at(-1).done : 0;
    this.eventsLeftOut = skipped + this.eventsAfter;
    this.involved = this.chooseInvolved(item);
  }

  /**
   * The key moments are the story's steps in order. What a thread has yet to do
   * had no moment, so it gets a copy of the last, which is the failure.
   */
  inferSteps() {
    const steps = this.storySteps.map((text, index) =>
      ({step: index + 1, pending: /^(T\d+) (has yet to do .*?)(?: at |\.$)/.exec(text)}));
    const told = steps.filter((each) => !each.pending), keys = this.moments.filter((each) => each.key);
    if (keys.length !== told.length) return;
    keys.forEach((each, index) => { each.step = told[index].step; });
    for (const {step, pending: [, thread, text]} of steps.filter((each) => each.pending))
      if (this.threads.includes(thread))
        this.moments.splice(-1, 0,
          {...this.moments.at(-1), step, text, active: this.threads.indexOf(thread)});
    if (keys.length) keys.at(-1).failure = true;
  }

  /** The data has null for a position that is as in the moment before. */
  fillPositions() {
    const nowhere = {file: '', line: 0, function: ''};
    let before = this.threads.map(() => ({at: nowhere, old: nowhere, doing: ''}));
    for (const moment of this.moments)
      before = moment.positions = before.map((earlier, lane) => moment.positions[lane] ?? earlier);
  }

  /** Gives each moment its name in the address, the events `done` by then, and the `gap` before it. */
  nameMoments() {
    const taken = new Set();
    let done = 0;
    this.moments.forEach((moment, index) => {
      moment.gap = Math.max(0, moment.event - done - 1);
      moment.done = done = moment.event || done;
      const names = [moment.step && `step-${moment.step}`, moment.event && `event-${moment.event}`];
      moment.name = names.find((name) => name && !taken.has(name)) ?? `moment-${index + 1}`;
      taken.add(moment.name);
    });
  }

  /** The lanes that the page opens on: those of the key moments, then a few more. */
  chooseInvolved({timeline, waits = []}) {
    const fewThreads = 6;
    const cycles = findCycles(waits).flat().map((wait) => this.threads.indexOf(wait.thread));
    const lanes = new Set(this.moments.filter((each) => each.key).map((each) => each.active));
    // Threads that only wait for a cycle are victims, and no part of the cause.
    for (const lane of cycles.length ? cycles : timeline.involved)
      if (lanes.size < fewThreads) lanes.add(lane);
    const involved = [...this.threads.keys()].filter((lane) => lanes.has(lane));
    return involved.length && this.threads.length > fewThreads ? involved : [...this.threads.keys()];
  }

  /** The index of the moment with this name in the address, or -1. */
  find(name) {
    return this.moments.findIndex((each) => each.name === name || `event-${each.event}` === name);
  }

  /** The index of the last moment that matters. */
  get climax() {
    const key = this.moments.findLastIndex((each) => each.key);
    return key < 0 ? this.moments.length - 1 : key;
  }

  /** Such as "Step 2 · Event 57 of 1,200". */
  describeTime({step, event, done}) {
    const total = `${number(this.events)}${this.truncated ? ' traced' : ''}`;
    const when = !this.isNumbered ? 'Event number not recorded'
      : event ? `Event ${number(event)} of ${total}`
        : done ? `After event ${number(done)} of ${total}` : 'Before the first event';
    return step ? `Step ${step} · ${when}` : when;
  }

  /** Sentences on what the page lacks of the run; empty if it has all. */
  describeOmissions() {
    const {events, eventsLeftOut, threads, threadsLeftOut} = this;
    const leftOut = [
      eventsLeftOut && (this.isNumbered ? `${number(eventsLeftOut)} of ${counted(events, 'event')}`
        : counted(eventsLeftOut, 'event')),
      threadsLeftOut &&
        `${number(threadsLeftOut)} of ${counted(threadsLeftOut + threads.length, 'thread')}, ` +
        'which have no part in the events shown',
    ].filter(Boolean).join(', and ');
    return [
      leftOut && `This page leaves out ${leftOut}.`,
      this.truncated && 'The run went on after its trace was full; the option max_events makes room.',
    ].filter(Boolean).join(' ');
  }
}
