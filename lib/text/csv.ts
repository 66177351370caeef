/** One row of RFC 4180. Text that a spreadsheet would take for a formula gets a leading quote. */
export function csvRow(cells: readonly (string | number | undefined)[]): string {
  const written = cells.map((cell = '') => {
    if (typeof cell === 'number') return String(cell);
    return csvCell(/^\s*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell);
  });
  return `${written.join(',')}\r\n`;
}

/** One cell with exactly this text, for data that another program will load. */
export function csvCell(text: string): string {
  return /[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
