// Answers a COBOL program's OPEN (file-handler.c), so that it gets a file only when it needs one.
// The question: `mode organization shortest longest key-offset key-length optional name`, in libcob's numbers.
// The answer: `file-status form path`.

import { once } from 'node:events';
import { open, rm } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join, relative } from 'node:path';
import { formatFrom, formatMessage, isCluster } from '../../../lib/client/data-sets.ts';
import type { JobState } from '../../../lib/jcl/index.ts';
import { targetText } from '../../../lib/jcl/run/standards.ts';
import { messageOf } from '../../../lib/platform/refusal.ts';
import type { JobFiles, Staged } from '../files/job-files.ts';
import { labelInForce } from '../files/labels.ts';
import { isUnusable } from '../files/unusable.ts';
import type { RunWith } from '../job/run.ts';
import { appendToOwnFile } from '../steps/own-files.ts';
import { punchFileName } from '../steps/punch.ts';
import { type FileDescription, formatOf, mismatchOf } from './file-description.ts';

type RunParts = RunWith<'reporter' | 'leases' | 'print'>;

/** A program that holds this text has the file handler. */
export const socketVariable = 'OPSFRAME_FILE_SOCKET';

const socketName = '.files';
const questionLengthMax = 400;
const modes = [undefined, 'INPUT', 'OUTPUT', 'I-O', 'EXTEND'] as const;
const organizations = ['SEQUENTIAL', 'LINES', 'RELATIVE', 'INDEXED'] as const;
const statuses = { failed: 30, missing: 35, mismatched: 39 };

const unitRecordPaths: Record<string, string> = {
  SYSLST: '/dev/stdout',
  PRINTER: '/dev/stdout',
  SYSIPT: '/dev/stdin',
  SYSRDR: '/dev/stdin',
  READER: '/dev/stdin',
  SYSPCH: punchFileName,
  PUNCH: punchFileName,
  IGN: '/dev/null',
};

interface Question extends FileDescription {
  readonly name: string;
  readonly mode: NonNullable<(typeof modes)[number]>;
  readonly optional: boolean;
  /** The system unit that stands in for a reader, punch or printer. */
  readonly usualUnit: string | undefined;
}

function questionOf(line: string): Question | undefined {
  const [, numbers = '', name = '', usual] = /^((?:-?\d+ ){7})([^:\n]*)(?::(.*))?/.exec(line) ?? [];
  const [modeCode = 0, code = 0, recordBytesMin = 0, recordBytesMax = 0, offset = 0, length = 0, optional] =
    numbers.split(' ').map(Number);
  const [mode, organization] = [modes[modeCode], organizations[code]];
  const sizes = { recordBytesMin, recordBytesMax, key: { offset, length } };
  return (
    mode &&
    organization && {
      ...sizes,
      name: name.toUpperCase(),
      mode,
      organization,
      optional: optional === 1,
      usualUnit: usual && `SYS${usual}`,
    }
  );
}

export class FileServer {
  /** The step's files by name, with those that it opens. */
  readonly staged: Map<string, Staged>;
  readonly variable = `${socketVariable}=${socketName}`;

  private readonly run: RunParts;
  private readonly files: JobFiles;
  private readonly state: JobState;
  private readonly directory: string;

  constructor(run: RunParts, files: JobFiles, state: JobState, directory: string, staged: readonly Staged[]) {
    this.run = run;
    this.files = files;
    this.state = state;
    this.directory = directory;
    this.staged = new Map(staged.filter(({ output }) => output).map((file) => [file.name, file]));
  }

  /** Gives the way to stop. A failure that is no file's own, such as the operator's CANCEL, ends the step. */
  async listen(onFailure: (error: unknown) => void): Promise<() => Promise<void>> {
    let turn = Promise.resolve();
    const server = createServer((socket) => {
      socket.on('error', () => undefined);
      socket.once('data', (data) => {
        const question = questionOf(data.toString('latin1', 0, questionLengthMax));
        turn = turn.then(
          async () => void socket.end(question ? `${await this.answer(question).catch(onFailure)}\n` : ''),
        );
      });
    });

    // A socket's path is at most 107 bytes long, which the directory's may pass.
    await rm(join(this.directory, socketName), { force: true });
    const folder = await open(this.directory, 'r');
    const stop = async (): Promise<void> => {
      server.close();
      await Promise.all([turn, folder.close()]);
    };
    await once(server.listen(`/proc/self/fd/${folder.fd}/${socketName}`), 'listening').catch(
      async (error) => {
        await stop();
        throw error;
      },
    );
    return stop;
  }

  private refuse({ name }: Question, status: number, cause: string): string {
    this.run.print([
      `OFB20E ${name.slice(0, 16)} CANNOT BE OPENED, FILE STATUS ${status}: ${cause.replace(/\.?$/, '.')}`,
    ]);
    return `${status} P -`;
  }

  private async answer(question: Question): Promise<string> {
    if (!labelInForce(this.state, question.name)) return this.unlabelled(question);
    try {
      return await this.labelled(question);
    } catch (error) {
      if (!isUnusable(error)) throw error;
      return this.refuse(question, statuses.failed, messageOf(error));
    } finally {
      this.run.reporter.setActivity({ text: `running a COBOL step, which last opened ${question.name}` });
    }
  }

  private async unlabelled(question: Question): Promise<string> {
    const { name, mode, optional } = question;
    const target = this.state.assignments.findLast(({ unit }) => unit === name)?.target;
    const paths = new Map(Object.entries(unitRecordPaths));
    const path =
      paths.get(name) ?? paths.get(target ? targetText(target) : '') ?? paths.get(question.usualUnit ?? '');
    if (path === punchFileName) appendToOwnFile(join(this.directory, path), Buffer.alloc(0));
    if (path) return `0 L ${path}`;
    if (optional && mode === 'INPUT') return '0 P .absent';
    return this.refuse(
      question,
      statuses.missing,
      `the job has no label for it. Add // DLBL ${name.slice(0, 16)},'file id', or a TLBL for a tape`,
    );
  }

  private async labelled(question: Question): Promise<string> {
    const { name, mode } = question;
    const file = this.staged.get(name) ?? (await this.fetch(question));
    const { output, dataSet, tape } = file;
    if (!output) return '0 L /dev/null';
    if (mode !== 'INPUT' && !tape) await this.run.leases.write([output]);

    const isCatalogued = dataSet !== undefined && isCluster(dataSet);
    const isWritten = this.staged.has(name) && output.format !== undefined && !isCatalogued;
    if (!dataSet && !isWritten && mode !== 'OUTPUT' && !question.optional)
      return this.refuse(
        question,
        statuses.missing,
        `${output.fileId} does not exist. Correct its label, or write it first`,
      );

    // A new file takes the FD's format, unless its label gives one.
    const isNew = mode === 'OUTPUT' && !isCatalogued;
    const known = isNew || isWritten ? output.format : dataSet?.format;
    const format = known ? formatFrom(known) : formatOf(question);
    const mismatch =
      question.organization === 'RELATIVE'
        ? 'relative files are not supported. Use a KSDS'
        : mismatchOf(question, { format, bytes: dataSet?.bytes ?? 0, key: dataSet?.key });
    if (mismatch) return this.refuse(question, statuses.mismatched, mismatch);

    const updates = dataSet !== undefined && (mode === 'I-O' || mode === 'EXTEND' || isCatalogued);
    this.staged.set(name, {
      ...file,
      output: { ...output, format: mode === 'INPUT' ? output.format : formatMessage(format) },
      disposition: updates ? 'OLD' : file.disposition,
    });
    const form = question.organization === 'INDEXED' ? format.kind.charAt(0) : 'P';
    return `0 ${form} ${relative(this.directory, file.path)}`;
  }

  private async fetch({ name, mode }: Question): Promise<Staged> {
    const file = await this.files.locate(this.state, name);
    if (mode !== 'INPUT' && file.output && !file.tape) await this.run.leases.write([file.output]);
    return this.files.stage(file, mode !== 'OUTPUT');
  }
}
