// The coverage charts and the tables.

/** Whole, round values from 0 to at least `most`. */
function ticks(most) {
  const power = 10 ** Math.max(0, Math.floor(Math.log10(most / 5)));
  const stride = [1, 2, 5, 10].map((each) => each * power).find((each) => each * 5 >= most);
  return Array.from({length: Math.ceil(most / stride) + 1}, (_, index) => index * stride);
}

function chart(curves, firstColour) {
  // On a phone a chart of full width would shrink until its text could not be read.
  const [width, height, left, bottom] = [Math.max(300, Math.min(900, innerWidth - 40)), 200, 56, 36];
  const most = (key) => Math.max(1, ...curves.map((curve) => curve.points.at(-1)[key]));
  const [runs, counts] = [ticks(most('run')), ticks(most('count'))];
  const x = (run) => left + (width - left - 24) * run / runs.at(-1);
  const y = (count) => (height - bottom) - (height - bottom - 10) * count / counts.at(-1);
  return [
    make('p.legend', curves.map((curve, index) => make('span.chip',
      {style: colour(firstColour + index)}, `${curve.name}: ${number(curve.points.at(-1).count)}`))),
    make('svg.chart', {viewBox: `0 0 ${width} ${height}`, role: 'img', 'aria-label': 'Coverage by run'},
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

function table(title, columns, rows) {
  const numeric = columns.map((_, column) =>
    rows.every((row) => typeof row[column] === 'string' && /^(\d|$)/.test(row[column])));
  const cells = (tag, row) =>
    make('tr', row.map((cell, column) => make(numeric[column] ? `${tag}.numeric` : tag, cell)));
  return make('div.scroll', scrollable(title),
    make('table', cells('th', columns), rows.map((row) => cells('td', row))));
}
