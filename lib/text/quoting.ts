// Users' text, made to stand for itself in another language.

/** One word of a shell's line. A `%` is quoted too, since a shell may take it for a job's name. */
export function shellWord(text: string): string {
  return /^[\w/.:,@+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** A part of a regular expression, for JavaScript and for RE2. */
export function literalPattern(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
