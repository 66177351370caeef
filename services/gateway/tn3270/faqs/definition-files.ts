// Files of automation: their directory, and the definitions in one.

import { fileJson, fileMessage } from '../../../../lib/automation/files/encoding.ts';
import { fileSchema, type Kind } from '../../../../lib/automation/files/schema.ts';
import { FileKind, type FileSummary } from '../../../../lib/contracts/gen/opsframe/console/v1/definitions.ts';
import { checked } from '../../../../lib/text/schemas.ts';
import { askName } from '../dialogs/form.ts';
import { showList } from '../dialogs/list.ts';
import { editRecord, type Json, jsonOf, type RecordForm, recordsAt } from '../dialogs/record-form.ts';
import { type Session, wrong } from '../session.ts';
import {
  actionForm,
  commandForm,
  filterForm,
  keysForm,
  onlineForm,
  startupForm,
} from './definition-forms.ts';

/** A kind without `list` is one record. */
const kinds: Record<Kind, { form: RecordForm; list?: string }> = {
  MSG: { form: actionForm, list: 'actions' },
  CMD: { form: commandForm, list: 'commands' },
  ONLINE: { form: onlineForm, list: 'online' },
  FILTER: { form: filterForm, list: 'entries' },
  PFKEY: { form: keysForm },
  STARTUP: { form: startupForm },
};

async function read(session: Session, kind: Kind, name: string): Promise<{ file: Json; etag: string }> {
  const { file, etag } = await session.call(({ automation }, calling) =>
    automation.getFile({ kind: FileKind[kind], name }, calling),
  );
  return { file: jsonOf(file && fileJson(file)), etag };
}

async function store(session: Session, json: Json, etag?: string): Promise<void> {
  const file = checked(fileSchema, json, 'Not saved');
  const request = { requestId: '', files: [fileMessage(file)], validateOnly: false, etag, createOnly: true };
  await session.call(({ automation }, calling) => automation.putFiles(request, calling));
  session.say(`${file.name} is saved${file.load ? ', and in force' : ''}.`);
}

interface Item {
  readonly index: number;
  readonly record: Json;
  readonly summary: string;
  readonly hits: number | undefined;
}

function showDefinitions(session: Session, kind: Kind, name: string, list: string): Promise<void> {
  const { form } = kinds[kind];
  const recordsOf = (file: Json): Json[] =>
    recordsAt(file, list).map((each) => (kind === 'FILTER' ? { entry: each } : jsonOf(each)));

  /** In the file as it is now, so that nobody else's change is undone. */
  const replace = async (old: Item | undefined, added: Json[]): Promise<void> => {
    const { file, etag } = await read(session, kind, name);
    const records = recordsOf(file);
    if (old && JSON.stringify(records[old.index]) !== JSON.stringify(old.record))
      throw wrong('Somebody has changed the file since you listed it. Press PF3, and start again.');
    records.splice(old?.index ?? records.length, old ? 1 : 0, ...added);
    await store(
      session,
      {
        ...file,
        [list]: kind === 'FILTER' ? records.map(({ entry }) => entry ?? '') : records,
      },
      etag,
    );
  };
  const insert = (after: Item, model: Json): Promise<boolean> =>
    editRecord(session, form, model, (record) => replace(after, [after.record, record]));

  return showList<Item>(session, {
    title: `${kind} FILE ${name}`,
    help: `${form.help} A change to a loaded file is in force at once.`,
    columns: {
      ...(kind !== 'FILTER' && { NAME: ({ record }) => String(record.name) }),
      ...(kind === 'MSG' && { HITS: ({ hits }) => hits ?? '' }),
      DEFINITION: ({ summary }) => summary,
    },
    lineCommands: {
      X: {
        label: 'Edit',
        run: (item) => editRecord(session, form, item.record, (record) => replace(item, [record])),
      },
      A: { label: 'Add below', run: (item) => insert(item, {}) },
      C: { label: 'Copy', run: (item) => insert(item, { ...item.record, name: undefined }) },
      E: {
        label: 'Explain',
        run: ({ summary }) => session.explain(form.title, summary || 'It has no description.'),
      },
      L: { label: 'Delete', asks: true, run: (item) => replace(item, []) },
    },
    keys: {
      PF5: {
        label: 'Add',
        run: () => editRecord(session, form, {}, (record) => replace(undefined, [record])),
      },
    },
    async load() {
      const { actions } =
        kind === 'MSG'
          ? await session.call(({ automation }, calling) => automation.listActions({ file: name }, calling))
          : { actions: [] };
      return recordsOf((await read(session, kind, name)).file).map((record, index) => {
        const status = actions.find((each) => each.name === record.name);
        const summary =
          status?.explanation ?? record.entry ?? record.description ?? record.replace ?? record.imod ?? '';
        return { index, record, summary: String(summary), hits: status?.hits };
      });
    },
  });
}

async function open(session: Session, kind: Kind, name: string): Promise<unknown> {
  const { form, list } = kinds[kind];
  if (list) return showDefinitions(session, kind, name, list);

  const { file, etag } = await read(session, kind, name);
  return editRecord(session, { ...form, title: `${form.title} ${name}` }, file, (edited) =>
    store(session, edited, etag),
  );
}

export function showFiles(session: Session, kind: Kind): Promise<void> {
  const named = (name: string): { requestId: string; kind: FileKind; name: string } => ({
    requestId: '',
    kind: FileKind[kind],
    name,
  });
  const load = async (): Promise<FileSummary[]> =>
    (await session.call(({ automation }, calling) => automation.listFiles({}, calling))).files.filter(
      (file) => file.kind === FileKind[kind],
    );
  const copy =
    (rename: boolean) =>
    ({ name }: FileSummary): Promise<boolean> =>
      askName(session, `${rename ? 'RENAME' : 'COPY'} ${name}`, (newName) =>
        session.call(({ automation }, calling) =>
          automation.copyFile({ ...named(name), newName, rename }, calling),
        ),
      );
  const add = (name: string): Promise<void> => store(session, { kind, name });
  const putInForce = async ({ name }: FileSummary): Promise<void> => {
    await session.call(({ automation }, calling) => automation.loadFile(named(name), calling));
    session.say(`${name} is in force.`);
  };

  return showList<FileSummary>(session, {
    title: `${kind} FILES`,
    help:
      kind === 'FILTER'
        ? 'A filter applies to the users whose profile names it.'
        : 'The file that is loaded is the one in force.',
    columns: {
      FILE: ({ name }) => name,
      RECORDS: ({ records }) => records,
      LOADED: ({ loadTime }) => session.dateAndTime(loadTime),
      OWNER: ({ owner }) => owner,
      DESCRIPTION: ({ description }) => description,
    },
    lineCommands: {
      X: { label: 'Edit', run: ({ name }) => open(session, kind, name) },
      ...(kind !== 'FILTER' && { O: { label: 'Load', run: putInForce } }),
      C: { label: 'Copy', run: copy(false) },
      R: { label: 'Rename', run: copy(true) },
      L: {
        label: 'Delete',
        asks: true,
        run: ({ name }) =>
          session.call(({ automation }, calling) => automation.deleteFile(named(name), calling)),
      },
    },
    keys: { PF5: { label: 'Add', run: () => askName(session, `NEW ${kind} FILE`, add) } },
    load,
  });
}
