// Runs SORT's statements over records in memory.
import { framed, RecordSplitter, unknownFormat } from '../../lib/records/format.ts';
import { codingOf } from '../../services/partition/utilities/sort/language/coding.ts';
import { runSort } from '../../services/partition/utilities/sort/language/engine.ts';
import { joining } from '../../services/partition/utilities/sort/language/join.ts';
import { outputFormatsOf } from '../../services/partition/utilities/sort/language/plan.ts';
import { readSortControl } from '../../services/partition/utilities/sort/language/reading/statements.ts';
import { readSymbols } from '../../services/partition/utilities/sort/language/reading/symbols.ts';

export function controlOf(statements, symbols = '') {
  const moment = { date: '2027-02-03', time: '14:05:06' };
  return readSortControl(statements.split('\n'), moment, readSymbols(symbols.split('\n')));
}

/** `data` is a code page. Gives each output's records by its name, and the counts. */
export function sortFiles(statements, inputs, options = {}) {
  const { format = { kind: 'LINES' }, memoryBytes = 1 << 16, data = '', symbols, order = 'ASCII' } = options;
  const inputFormat = { ...unknownFormat, ...format };
  const control = controlOf(statements, symbols);
  const named = control.groups.flatMap((group) =>
    (group.names.length > 0 ? group.names : ['SORTOUT']).map((name) => ({ name, group })),
  );
  const outputs = named.length > 0 ? named : [{ name: 'SORTOUT' }];
  const request = { control, coding: codingOf(control, data, order), inputFormat, outputs };
  const formats = outputFormatsOf(request);
  const written = outputs.map(() => []);

  const task = {
    ...request,
    memoryBytes,
    // In pieces of seven bytes, so that records are cut everywhere.
    inputs: inputs.map((records) => {
      const bytes = framed(
        records.map((record) => Buffer.from(record)),
        inputFormat,
      );
      return Array.from({ length: Math.ceil(bytes.length / 7) }, (_, index) =>
        bytes.subarray(7 * index, 7 * index + 7),
      );
    }),
    newWorkFile() {
      const pieces = [];
      return { write: (bytes) => pieces.push(Buffer.from(bytes)), read: () => pieces };
    },
    write: (output, bytes) => written[output].push(Buffer.from(bytes)),
  };
  const counts = runSort(control.join ? joining(task, control.join, [inputFormat, inputFormat]) : task);
  const recordsOf = (index) => {
    const splitter = new RecordSplitter(formats[index]);
    return [...splitter.push(Buffer.concat(written[index])), ...splitter.end()];
  };
  return { files: Object.fromEntries(outputs.map(({ name }, index) => [name, recordsOf(index)])), counts };
}
