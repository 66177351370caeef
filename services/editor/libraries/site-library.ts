// $SIT, with the wrappers that come with Opsframe. They are stored once, and then the site's to change.
import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { siteLibrary } from '../../../lib/members/names.ts';
import type { Editor } from '../editor.ts';
import { revised, writeMember } from './members.ts';
import { ensureSystemLibrary } from './places.ts';

export const wrapperSublibrary = `${siteLibrary}.COMP`;
export const procedureSublibrary = `${siteLibrary}.PROC`;
export const controlSublibrary = `${siteLibrary}.CTRL`;

const shippedKey = 'shipped';
const wrappers = {
  COBOL: 'COMPILE, LINK AND RUN',
  'COBOL-BAT': 'COMPILE AND CATALOG',
  PHASE: 'RUN A PROGRAM',
  REXX: 'RUN AN EXEC',
  SHELL: 'RUN A SCRIPT',
};

export async function ensureSiteLibrary({ store, transactions, contents, clock }: Editor): Promise<void> {
  await ensureSystemLibrary(store, [wrapperSublibrary, controlSublibrary, procedureSublibrary], clock.now());
  if (await store.load(shippedKey, z.unknown())) return;

  const caller = { principal: { kind: 'service', name: '$SYS', rights: [] } } as const;
  await transactions.run(caller, { operation: 'Ship', id: '', answer: z.null() }, async (transaction) => {
    if (await transaction.load(shippedKey, z.unknown())) return null;
    transaction.put(shippedKey, Object.keys(wrappers));
    for (const [name, title] of Object.entries(wrappers)) {
      const bytes = readFileSync(new URL(`./wrappers/${name.toLowerCase()}.proc`, import.meta.url));
      const draft = { ...(await contents.write([bytes], bytes.length)), fileName: '', hasData: false };
      const member = revised(transaction, { sublibrary: wrapperSublibrary, name, type: 'PROC' }, draft);
      writeMember(transaction, { ...member, settings: { ...member.settings, title } });
    }
    return null;
  });
}
