// The source files in the page, and which of their lines a change has edited.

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
