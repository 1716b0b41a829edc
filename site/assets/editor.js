// What Solve needs to know about its text area.

// Returns whether an edit has replaced most of a text.
export function isNewText(before, after) {
  const shorter = Math.min(before.length, after.length);
  let head = 0, tail = 0;
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  return 2 * (head + tail) < Math.max(before.length, after.length);
}

// Returns the rows of a table and the cells of its first. When they change, a header or
// labels may have come or gone.
export function shapeOf(table) {
  const rows = table.split('\n').filter(row => row.trim());
  return `${rows.length}×${rows[0]?.split(/[,;\t]/).length}`;
}

// Marks a line, from 1, and scrolls to it. Zero takes the mark away.
export function markLine(editor, line) {
  editor.classList.toggle('marked', line > 0);
  editor.style.setProperty('--line', line);
  if (line > 0) editor.scrollTop = (line - 0.5) * parseFloat(getComputedStyle(editor).lineHeight) - editor.clientHeight / 2;
}

export function selectLine(editor, line) {
  const lines = editor.value.split('\n'), start = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
  editor.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
  editor.focus();
  markLine(editor, line);
}
