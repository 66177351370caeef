import { isJecl } from '../cards.ts';
import { jeclVerbs } from '../jecl/verbs.ts';
import { excerpt, withoutPassword } from '../problems.ts';
import type { Statement } from '../statement.ts';
import { jobControlVerbs } from '../statements/verbs.ts';

/** Why a card with the verb `name` is no statement, and what was likely meant. */
export function whyUnknown(text: string, name: string, previous?: Statement): string {
  const shown = `"${excerpt(withoutPassword(text.trim()))}"`;

  if (isJecl(text)) {
    if (name === '' || name.includes('=')) {
      return 'this JECL card has no verb; write JOB, LST or EOJ after * $$, or end the card above with a comma to continue it';
    }
    return `* $$ ${excerpt(name)} is not supported; remove the card, or use one of ${Object.keys(jeclVerbs).join(', ')}`;
  }
  if (text.startsWith('*')) return `${shown} lacks the blank in "* $$"; add it`;
  if (/^\/\/\S+\s+(JOB|EXEC|DD)\b/i.test(text)) {
    return `${shown} is z/OS job control; write VSE statements, such as // JOB name and // EXEC program`;
  }
  if (text.startsWith('//')) {
    return `${shown} is not a job control statement; check its spelling, or start a comment with *`;
  }
  if (/^\s+(\/[/*&]|\*\s)/.test(text)) return `${shown} is indented; start it in column 1`;
  if (jobControlVerbs[name]) return `${name} needs its slashes; write // ${name}`;
  if (previous?.kind === 'end-of-data') {
    return `${shown} is not a statement, and the /* on line ${previous.line} ended the data; indent that line if it is data too`;
  }
  return `${shown} is not a statement; data belongs after // EXEC, and a comment starts with *`;
}
