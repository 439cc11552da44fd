// The view of one result: its cause, its story, its run and what to do next.

/** "step 3", or a later number of "steps 2, 3 and 5". */
const stepMention = /(\b[Ss]teps? \d+|(?<=\b[Ss]teps (?:\d+, )*\d+(?:,| and| to) )\d+)/;

class Detail {
  /** `onMove` is told of the address of each moment that the reader moves to. */
  constructor(result, onMove) {
    const {item, address} = this.result = result;
    this.story = splitStory(item.story);
    this.stepper = item.timeline?.steps.length ? new Stepper(item, (moment, isByStep) => {
      this.markStep(moment.step);
      onMove(`${address}/${moment.name}`, isByStep);
    }) : null;
    this.title = make('h2', {tabindex: -1}, heading(result));
    this.debugCommand = make('pre.command');
    const when = item.circumstances ?? (item.test && `test ${item.test}`);
    const text = (label, content, open) => content && folded(label, preformatted(label, content), open);
    this.node = make('div.stack.roomy',
      make('div', this.title, when && make('p.faint', when)),
      needsNoDelay(item) && make('p.why', make('b', 'This failure needs no delay. '),
        'The run below has none. Fix it first: it may hide failures that depend on timing.'),
      item.why && make('p.why', item.why),
      item.cause && make('p', make('b', 'Probable cause: '), prose(item.cause)),
      item.repair && make('p', make('b', 'Repair: '), prose(item.repair)),
      item.related?.length && folded(`${number(item.related.length)} more with this cause`,
        list(item.related), item.related.length <= 5),
      item.waits?.length && waitsFigure(item.waits),
      this.tellStory(),
      this.stepper?.node ?? this.excerpts(),
      this.commands(),
      acceptance([item], (count) => count > 1 ? `Accept these ${number(count)} behaviours`
        : 'Accept this behaviour'),
      item.title && text('Report with stacks', item.text, !this.stepper),
      text("The program's last output", item.output, true),
      text("The client's last output", item.client_output, true));
  }

  stepLink(step, ...content) {
    return make('a', {href: `${this.result.address}/step-${step}`}, content);
  }

  /** Links each step that the text names. `around` gets the pieces between those. */
  linkSteps(text, around) {
    return text.split(stepMention).map((piece, index) => {
      const step = index % 2 ? Number(/\d+/.exec(piece)) : 0;
      return this.story.steps[step - 1] ? this.stepLink(step, piece) : around(prose(piece), index);
    });
  }

  tellStory() {
    const {steps, remarks} = this.story;
    this.stepLines = steps.map((text, index) => make('li', this.linkSteps(text, (words, piece) =>
      this.stepLink(index + 1, !piece && make('b', `Step ${index + 1} `), words))));
    return (steps.length || remarks.length) && labelled('How it came about', make('div.story',
      steps.length && make('ol', this.stepLines),
      remarks.map((text) => make('p', this.linkSteps(text, (words) => words)))));
  }

  excerpts() {
    const {item, group} = this.result, most = 8;
    const places = groupBy(item.locations.filter((place) => place.file), placeName);
    return [places.slice(0, most).map(([place]) => excerpt(group.side ?? 'new', place)),
      places.length > most && make('p.faint', `Left out: ${counted(places.length - most, 'more place')}.`)];
  }

  commands() {
    const {replay_command: command, replay_problem: problem} = this.result.item;
    return [
      problem && make('p.why', problem),
      command && copyable('Replay', make('pre.command', command)),
      command && this.story.steps.length && copyable('Stop a debugger at a step', this.debugCommand),
    ];
  }

  /** Marks a line of the story, or none for 0. The debugger's command keeps the latest step. */
  markStep(step) {
    this.stepLines.forEach((line, index) => line.setAttribute('aria-current', index + 1 === step && 'step'));
    if (step || !this.debugCommand.textContent)
      this.debugCommand.textContent = this.result.item.replay_command?.replace(
        'impact replay', `impact replay --gdb --step ${step || this.story.steps.length}`) ?? '';
  }

  /**
   * Shows the moment with this name in the address, or else the one that matters
   * most. Returns the element to which a link to it leads.
   */
  open(name) {
    const {stepper} = this, index = stepper?.timeline.find(name) ?? -1;
    stepper?.show(index < 0 ? stepper.timeline.climax : index);
    // A report that was written without --html has a story, but no timeline.
    const line = this.stepLines.findIndex((_, each) => name === `step-${each + 1}`);
    this.markStep(line + 1 || (stepper?.moment.step ?? 0));
    return index >= 0 ? stepper.slider : this.stepLines[line]?.firstChild ?? this.title;
  }
}
