import {
  EditorServiceService,
  type Hit,
  ScanRequest,
} from '../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { HistoryServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/history.ts';
import { fullName } from '../../lib/members/names.ts';
import {
  type JsonOption,
  printJsonList,
  printLines,
  progress,
  writeBytes,
} from '../../lib/terminal/output.ts';
import { openSession } from '../client/session.ts';
import { memberOf, openEditor, password, referenceOf } from '../libraries/references.ts';
import { wholeNumber } from '../values.ts';

interface ScanOptions extends JsonOption {
  type?: string;
  name?: string;
  zone?: string;
  exact?: boolean;
}

/** Exits with 1 if nothing is found, as grep does. */
export async function scan(
  pattern: string,
  place: string | undefined,
  options: ScanOptions,
): Promise<number> {
  const editor = await openEditor();
  let [found, passedOver] = [0, 0];
  async function* pages(): AsyncGenerator<Hit[]> {
    for await (const { hits, skipped } of editor.scan(
      ScanRequest.create({ ...options, pattern, place, matchCase: options.exact }),
    )) {
      [found, passedOver] = [found + hits.length, skipped];
      yield hits;
    }
  }

  if (options.json) await printJsonList('hits', pages(), ({ name, ...hit }) => ({ ...name, ...hit }));
  else
    for await (const hits of pages())
      await printLines(hits.map(({ name, line, text }) => `${name && fullName(name)}:${line}:${text}`));
  if (passedOver > 0)
    progress(`Members passed over, as they have a password or are not text: ${passedOver}.`);
  return found > 0 ? 0 : 1;
}

/** Exits with 1 if there is a difference, as diff does. */
export async function diff(
  first: string,
  second: string | undefined,
  options: { type?: string; from?: string; to?: string },
): Promise<number> {
  const session = await openSession();
  const editor = session.connect(EditorServiceService, 'editor');
  const request = {
    oldName: (await memberOf(editor, referenceOf(first, options.type))).name,
    newName:
      second === undefined ? undefined : (await memberOf(editor, referenceOf(second, options.type))).name,
    oldRevision: options.from === undefined ? 0 : wholeNumber(options.from, '--from'),
    newRevision: options.to === undefined ? 0 : wholeNumber(options.to, '--to'),
    password,
  };
  let status = 0;
  for await (const { data } of session.connect(HistoryServiceService, 'editor').compare(request)) {
    status = 1;
    await writeBytes(data);
  }
  return status;
}
