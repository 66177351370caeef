// Answers a COBOL program's OPEN and CLOSE, so that it gets a file only when it needs one, and stores what it wrote.
// OPEN's answer is a file status, a handle, and the form and path that runtime/files.c describes.
import { join, relative } from 'node:path';
import { formatFrom, formatMessage, isCluster, storedLayoutOf } from '../../../../lib/client/data-sets.ts';
import {
  type DataSet,
  Organization,
  type Output,
} from '../../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import type { JobState } from '../../../../lib/jcl/index.ts';
import { messageOf } from '../../../../lib/platform/refusal.ts';
import { isEbcdic } from '../../../../lib/records/alphabets.ts';
import { RecordError, type RecordFormat } from '../../../../lib/records/format.ts';
import type { JobFiles, Staged } from '../../files/job-files.ts';
import { type LabelledFile, labelInForce } from '../../files/labels.ts';
import { isUnusable } from '../../files/unusable.ts';
import { requireWritable } from '../../files/vsam-labels.ts';
import { abend, type RunWith, StepStopped } from '../../job/run.ts';
import { messages } from '../../messages.ts';
import { appendToOwnFile } from '../../steps/own-files.ts';
import { punchFileName } from '../../steps/punch.ts';
import type { Answer, Question } from '../channel.ts';
import { type Coding, codingOf, conversionFault } from './coding.ts';
import { convertCopy } from './converted-copy.ts';
import { formatOf, mismatchOf } from './file-description.ts';
import type { KeyedFile } from './keyed-file.ts';
import { type Compiled, type Opening, openingOf } from './opening.ts';
import { isKeyed, type OpenCluster, StepClusters } from './step-clusters.ts';
import { unitRecordPathOf } from './unit-record.ts';

type RunParts = RunWith<'reporter' | 'leases' | 'print', 'site'>;

const statuses = { failed: 30, missing: 35, forbidden: 37, mismatched: 39 };

class NotOpened extends Error {
  readonly status: number;

  constructor(status: number, cause: string) {
    super(cause);
    this.status = status;
  }
}

/** A file between OPEN and CLOSE. */
interface Use {
  readonly name: string;
  readonly fileId: string;
  /** What it can change: the name of a staged file, or a cluster. */
  readonly changes: string | OpenCluster | undefined;
  readonly keyed?: KeyedFile;
  readonly close?: (() => Promise<void>) | undefined;
}

export class FileServer {
  private readonly run: RunParts;
  private readonly files: JobFiles;
  private readonly state: JobState;
  private readonly directory: string;
  /** The step's files by name, with those that it opens. */
  private readonly staged: Map<string, Staged>;
  private readonly clusters: StepClusters;
  private readonly uses = new Map<number, Use>();
  /** For each file that was opened to be changed, whether the program then closed it. */
  private readonly wasClosed = new Map<Use['changes'], boolean>();
  private readonly warnings = new Set<string>();
  private handles = 0;

  constructor(run: RunParts, files: JobFiles, state: JobState, directory: string, staged: readonly Staged[]) {
    this.run = run;
    this.files = files;
    this.state = state;
    this.directory = directory;
    this.staged = new Map(staged.filter(({ output }) => output).map((file) => [file.name, file]));
    this.clusters = new StepClusters(files);
  }

  async answer(question: Question): Promise<Answer | undefined> {
    const { verb, numbers } = question;
    if (verb === 'OPEN' || verb === 'FIRST-RELEASE') {
      const opening = openingOf(question);
      return opening && this.open(opening);
    }

    const [handle = 0, byProgram] = numbers;
    const use = this.uses.get(handle);
    if (!use) return { status: 0 };
    try {
      if (verb !== 'CLOSE') return await this.carryOut(use, question);
      this.uses.delete(handle);
      await use.close?.();
      if (byProgram === 1) this.wasClosed.set(use.changes, true);
      return { status: 0 };
    } catch (error) {
      if (!(error instanceof RecordError || error instanceof RangeError)) throw error;
      const cause = error instanceof RecordError ? conversionFault(error, use.fileId) : error.message;
      throw new StepStopped(abend(`file ${use.name}: ${cause}`));
    }
  }

  /** After an orderly end with any return code, the files that the program closed are stored too. */
  async finish(isOrderly: boolean, endedWell: boolean): Promise<void> {
    const isKept = (file: Use['changes']): boolean =>
      endedWell || (isOrderly && this.wasClosed.get(file) === true);
    const staged = [...this.staged.values()];
    this.clusters.close();
    await this.files.storeChanged(
      staged.filter(({ name }) => !isKept(name)),
      false,
    );
    await this.files.storeChanged(
      staged.filter(({ name }) => isKept(name)),
      true,
    );
    for (const open of this.clusters.all.filter(({ cluster }) => cluster.isChanged)) {
      if (isKept(open)) await this.clusters.store(open);
      else this.run.print([messages.fileNotStored(open.name)]);
    }
  }

  private carryOut({ keyed }: Use, question: Question): Promise<Answer> | undefined {
    const heldBytes = this.clusters.all.reduce((sum, { cluster }) => sum + cluster.heldBytes, 0);
    if (heldBytes > this.run.runtime.site.builtinMemory / 2)
      throw new RangeError(
        "the step's changes to clusters need over half of the site's builtinMemory; raise that, or write a sequential file and load it with REPRO",
      );
    return keyed?.answer(question);
  }

  private warn(line: string): void {
    if (!this.warnings.has(line)) this.run.print([line]);
    this.warnings.add(line);
  }

  private async open(opening: Opening): Promise<Answer> {
    const name = opening.name.slice(0, 16);
    try {
      return labelInForce(this.state, opening.name) ? await this.labelled(opening) : this.unlabelled(opening);
    } catch (error) {
      if (!(error instanceof NotOpened || isUnusable(error))) throw error;
      const status = error instanceof NotOpened ? error.status : statuses.failed;
      this.run.print([
        `OFB20E ${name} CANNOT BE OPENED, FILE STATUS ${status}: ${messageOf(error).replace(/\.?$/, '.')}`,
      ]);
      return { status };
    } finally {
      this.run.reporter.setActivity({ text: `running a COBOL step, which last opened ${name}` });
    }
  }

  private unlabelled(opening: Opening): Answer {
    const path = unitRecordPathOf(this.state, opening);
    if (path === punchFileName) appendToOwnFile(join(this.directory, path), Buffer.alloc(0));
    if (path) return { status: 0, data: `L ${path}` };
    if (opening.optional && opening.mode === 'INPUT') return { status: 0, data: 'P .absent' };
    throw new NotOpened(
      statuses.missing,
      `the job has no label for it. Add // DLBL ${opening.name.slice(0, 16)},'file id', or a TLBL for a tape`,
    );
  }

  private begin(use: Use, data: string): Answer {
    this.uses.set(++this.handles, use);
    if (use.changes) this.wasClosed.set(use.changes, false);
    return { status: 0, number: this.handles, data };
  }

  private async labelled(opening: Opening): Promise<Answer> {
    const { name, mode, compiled } = opening;
    const file = this.staged.get(name) ?? (await this.files.locate(this.state, name));
    const { output, tape } = file;
    if (!output) return { status: 0, data: 'L /dev/null' };
    if (mode !== 'INPUT' && !tape) await this.run.leases.write([output]);
    if (!compiled)
      this.warn(
        'OFB22W THIS PHASE IS FROM RELEASE 0.1.0, AND MISREADS THE OVERPUNCHED SIGNS THAT NEWER ONES WRITE: COMPILE AND LINK IT AGAIN',
      );

    const named = compiled && !tape ? await this.files.describe(output) : undefined;
    let base = named;
    if (named?.base) {
      const cluster = { fileId: named.base, volume: named.volume };
      if (mode !== 'INPUT') await this.run.leases.write([cluster]);
      base = await this.files.describe(cluster);
    }
    if (base?.readOnly && mode !== 'INPUT')
      throw new NotOpened(
        statuses.forbidden,
        `${base.fileId} is read-only. Change that with IDCAMS ALTER UNINHIBIT`,
      );
    const empties = mode === 'OUTPUT' && file.vsam?.open !== 'OLD';
    if (empties && base && isCluster(base) && !base.reusable && base.records > 0)
      throw new NotOpened(
        statuses.forbidden,
        `OPEN OUTPUT would empty ${base.fileId}, which is not reusable. Give ${name} DISP=OLD to add to it, or ALTER the cluster to REUSE`,
      );
    if (compiled && named && base && isKeyed(base)) {
      if (mode === 'OUTPUT') requireWritable(file, named);
      // Under DISP=OLD, VSAM adds to a cluster that is opened for output.
      const answer = await this.keyed(opening, compiled, output, named, base, file.vsam?.open !== 'OLD');
      this.files.dispositions.opened(name, named);
      return answer;
    }
    if (compiled && named?.base && opening.organization === 'INDEXED')
      throw new NotOpened(
        statuses.mismatched,
        `${named.fileId} is a path to an ESDS, which COBOL reads only as a sequential file. Use a KSDS`,
      );
    return this.sequential(opening, file, output);
  }

  private checkFit(
    opening: Opening,
    format: RecordFormat,
    dataSet: DataSet | undefined,
    hasSlots: boolean,
  ): void {
    const mismatch = mismatchOf(opening, { format, bytes: dataSet?.bytes ?? 0, key: dataSet?.key, hasSlots });
    if (mismatch) throw new NotOpened(statuses.mismatched, mismatch);
  }

  private async codingFor(
    { name, mode, compiled }: Opening,
    format: RecordFormat,
    fileId: string,
    dataSet: DataSet | undefined,
  ): Promise<Coding | undefined> {
    const { codePage, kind } = format;
    if (!isEbcdic(codePage)) return undefined;
    if (!compiled)
      throw new NotOpened(
        statuses.mismatched,
        `the data set is in ${codePage}, which a phase from release 0.1.0 cannot read. Compile and link it again`,
      );
    if (kind === 'LINES')
      throw new NotOpened(
        statuses.mismatched,
        `the data set is lines in ${codePage}. Store it with fixed or variable records`,
      );
    if (!compiled.ebcdicOrder && mode !== 'OUTPUT')
      this.warn(
        `OFB23W ${name} IS IN EBCDIC, BUT THE PROGRAM COMPARES IN ASCII ORDER: IF KEYS MIX LETTERS AND DIGITS, COMPILE IT WITH CBL COLLSEQ(EBCDIC)`,
      );
    const stored = await storedLayoutOf(this.files.disks, dataSet, await this.files.asUser());
    return this.converting(fileId, async () => codingOf(compiled, stored, codePage));
  }

  private converting<T>(fileId: string, work: () => Promise<T>): Promise<T> {
    return work().catch((error: unknown) => {
      throw error instanceof RecordError
        ? new NotOpened(statuses.mismatched, conversionFault(error, fileId))
        : error;
    });
  }

  private async keyed(
    opening: Opening,
    compiled: Compiled,
    output: Output,
    named: DataSet,
    base: DataSet,
    replaces: boolean,
  ): Promise<Answer> {
    const { name, mode } = opening;
    this.checkFit(opening, formatFrom(base.format), named, base.organization === Organization.RRDS);
    if (named.base && mode === 'OUTPUT')
      throw new NotOpened(statuses.forbidden, `${named.fileId} is a path. Load its cluster, ${base.fileId}`);

    const open = await this.clusters.clusterOf(name, base, output);
    const isBlank = mode === 'OUTPUT' && base.records === 0;
    const format =
      isBlank && !open.format.codePage ? { ...open.format, codePage: compiled.codePage } : open.format;
    const coding = await this.codingFor(opening, format, base.fileId, base);
    open.format = format;
    if (mode === 'OUTPUT' && replaces) open.cluster.empty();
    const keyed = this.clusters.fileOn(open, opening, compiled, named.key, coding);
    return this.begin(
      { name, fileId: base.fileId, changes: mode === 'INPUT' ? undefined : open, keyed },
      'K -',
    );
  }

  /** A new file takes the FD's format, unless its label gives one, and the code page of a like file that it replaces. */
  private newFormat(
    opening: Opening,
    output: Output,
    old: DataSet | undefined,
  ): { format: RecordFormat; like: DataSet | undefined } {
    const format = output.format ? formatFrom(output.format) : formatOf(opening);
    const before = formatFrom(old?.format);
    const like = before.kind === format.kind && before.recordBytes === format.recordBytes ? old : undefined;
    if (!opening.compiled || format.kind === 'LINES') return { format, like };
    const inherited = like && isEbcdic(before.codePage) ? before.codePage : '';
    return {
      format: { ...format, codePage: inherited || format.codePage || opening.compiled.codePage },
      like,
    };
  }

  private async sequential(opening: Opening, labelled: LabelledFile, output: Output): Promise<Answer> {
    const { name, mode, compiled } = opening;
    const file = this.staged.get(name) ?? (await this.files.stage(labelled, mode !== 'OUTPUT'));
    const { dataSet, path } = file;
    const isCatalogued = dataSet !== undefined && isCluster(dataSet);
    const isWritten = this.wasClosed.has(name) && output.format !== undefined;
    if (!dataSet && !isWritten && mode !== 'OUTPUT' && !opening.optional)
      throw new NotOpened(
        statuses.missing,
        `${output.fileId} does not exist. Correct its label, or write it first`,
      );

    const isNew = (mode === 'OUTPUT' && !isCatalogued) || !(dataSet || isWritten);
    const known = { format: formatFrom(isWritten ? output.format : dataSet?.format), like: dataSet };
    const { format, like } = isNew ? this.newFormat(opening, output, dataSet) : known;
    this.checkFit(opening, format, dataSet, false);

    const coding = await this.codingFor(opening, format, output.fileId, file.tape ? undefined : like);
    const records = format.kind === 'BYTES' ? formatOf(opening) : format;
    const opened = coding ? `${path}.ascii` : path;
    if (coding)
      await this.converting(output.fileId, () =>
        convertCopy(path, opened, records, mode === 'OUTPUT' ? undefined : coding.toAscii),
      );

    const updates = dataSet !== undefined && (mode === 'I-O' || mode === 'EXTEND' || isCatalogued);
    this.staged.set(name, {
      ...file,
      output: { ...output, format: mode === 'INPUT' ? output.format : formatMessage(format) },
      disposition: updates ? 'OLD' : file.disposition,
    });
    const changes = mode === 'INPUT' ? undefined : name;
    const close = coding && changes ? () => convertCopy(opened, path, records, coding.toEbcdic) : undefined;
    // A phase from release 0.1.0 loads a whole KSDS into an indexed file of its own.
    const form = !compiled && opening.organization === 'INDEXED' ? format.kind.charAt(0) : 'P';
    return this.begin(
      { name, fileId: output.fileId, changes, close },
      `${form} ${relative(this.directory, opened)}`,
    );
  }
}
