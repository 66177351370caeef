// Finds and reads the decks that `opsframe check` was given.
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { type DecodedText, decodeText } from '../../lib/text/decode.ts';
import { bytesIn, deckLimit, whyUnread } from '../input.ts';

export type Source = { file: string } & (
  | ({ kind: 'deck' } & DecodedText)
  | { kind: 'unreadable'; cause: string }
  /** It lay in a directory, and is no deck. */
  | { kind: 'other' }
);

const deckExtension = /\.(jcl|jecl|job|proc|deck)$/i;
const sniffLength = 8192;

function unreadable(file: string, error: unknown): Source {
  return { file, kind: 'unreadable', cause: whyUnread(error) };
}

/** Its first card, comments and VM's routing card aside, is JECL or JCL. */
function looksLikeDeck(text: string): boolean {
  const cards = text.slice(0, sniffLength).split('\n');
  const first = cards.find((card) => !/^(\s*$|\*(?!\s+\$\$)|\/\/\s*\*|(USERID|ID)\s)/i.test(card)) ?? '';
  return /^(\*\s+\$\$|\/\/\s+(JOB|EXEC|PROC|SETPARM|LIBDEF|ASSGN|DLBL|TLBL|OPTION)\b)/i.test(first);
}

async function read(file: string, isDeck: boolean): Promise<Source> {
  try {
    const decoded = decodeText(await bytesIn(file, deckLimit));
    return isDeck || looksLikeDeck(decoded.text)
      ? { file, kind: 'deck', ...decoded }
      : { file, kind: 'other' };
  } catch (error) {
    // A file that could not be opened may well be a deck.
    const isUnopened = error instanceof Error && 'syscall' in error;
    return isDeck || isUnopened ? unreadable(file, error) : { file, kind: 'other' };
  }
}

/** Links to directories are not followed, so the walk ends. */
async function* walk(directory: string): AsyncGenerator<Source> {
  const entries = await readdir(directory, { withFileTypes: true }).catch((error: unknown) =>
    unreadable(directory, error),
  );
  if (!Array.isArray(entries)) return yield entries;

  for (const entry of entries.sort((one, other) => (one.name < other.name ? -1 : 1))) {
    if (entry.name.startsWith('.')) continue;
    const path = join(directory, entry.name);
    if (entry.isDirectory()) yield* walk(path);
    else if (entry.isFile() || (await stat(path).catch(() => undefined))?.isFile())
      yield read(path, deckExtension.test(path));
    else yield { file: path, kind: 'other' };
  }
}

/** Each named file (`-` is stdin), and each file below a named directory. */
export async function* sourcesOf(paths: string[]): AsyncGenerator<Source> {
  for (const path of paths) {
    const status = path === '-' ? undefined : await stat(path).catch(() => undefined);
    if (!status?.isDirectory()) {
      yield read(path, true);
      continue;
    }

    let isBare = true;
    for await (const source of walk(path)) {
      isBare &&= source.kind === 'other';
      yield source;
    }
    if (isBare) yield unreadable(path, 'this directory holds no deck; name a file to have it read as one');
  }
}
