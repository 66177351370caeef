/** One row of RFC 4180. Text that a spreadsheet would take for a formula gets a leading quote. */
export function csvRow(cells: readonly (string | number | undefined)[]): string {
  const written = cells.map((cell = '') => {
    if (typeof cell === 'number') return String(cell);
    const text = /^\s*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell;
    return /[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  });
  return `${written.join(',')}\r\n`;
}
