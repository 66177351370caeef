// What a job's statements have set so far. Permanent settings pass to the next job.

import type { Assign, DiskLabel, Extent, Linkage, OldLabel, TapeLabel } from '../device-statements.ts';
import type { MemberKind, Statement, StatementOf } from '../statement.ts';
import { labelAreas } from '../statements/settings.ts';
import {
  assignmentOf,
  assignText,
  labelAreasOf,
  labelStatements,
  type StandardChanges,
  systemFileUnits,
} from './standards.ts';

export interface Chain {
  search: string[];
  catalog?: string;
}

type Chains = Partial<Record<MemberKind, Partial<Chain>>>;

/** `area` is USRLABEL for the job's own labels, or else such as `STDLABEL` or `PARSTD BG`. */
export type Label = { area: string } & ((DiskLabel & { extents: Extent[] }) | TapeLabel | OldLabel);

/** What a job starts with. */
export type Inherited = Pick<JobState, 'labels' | 'assignments'> & {
  /** Those of SETPARM SYSTEM. */
  symbols?: ReadonlyMap<string, string>;
  /** STDOPT DATE=DMY is in force. */
  dayFirst?: boolean;
  /** The date of each job until its `// DATE` gives another, as YYYY-MM-DD. */
  businessDate?: string | undefined;
  /** The symbols that the submitter gave, which hide those of the system. */
  entrySymbols?: Readonly<Record<string, string>> | undefined;
};

export class JobState {
  readonly partition: string;
  readonly options: Record<string, string | boolean>;
  upsi = '00000000';
  /** From `// DATE`, or else the business date, as YYYY-MM-DD. */
  date: string | undefined;
  readonly businessDate: string | undefined;
  consoleLog: boolean;

  /** In order: the last for a unit that is no alternate is in force. */
  assignments: Assign[];
  /** In order: the last for a file is in force. */
  labels: Label[];
  /** The files of the job's last run of labels with no step between them. On VSE, only those are still defined. */
  readonly latestLabels = new Set<string>();
  readonly linkage: Linkage[] = [];

  private readonly temporaryChains: Chains = {};
  private readonly permanentChains: Chains;
  private readonly standardOptions: Record<string, string | boolean>;
  private labelArea = 'USRLABEL';
  private hasRunSinceLabel = false;
  private lastLabel: Label | undefined;
  private unstored: { clearedAreas: string[]; labels: Label[] } | undefined;
  private readonly unstoredAssignments: Assign[] = [];

  constructor(partition: string, inherited: Inherited) {
    const earlier = inherited instanceof JobState ? inherited : undefined;
    this.partition = partition;
    this.businessDate = inherited.businessDate;
    this.date = inherited.businessDate;
    this.standardOptions = earlier?.standardOptions ?? {
      LOG: true,
      ...(inherited.dayFirst && { DATE: 'DMY' }),
    };
    this.options = { ...this.standardOptions };
    this.consoleLog = earlier?.consoleLog ?? false;
    this.assignments = inherited.assignments
      .filter(({ permanent }) => permanent)
      .map((assignment) =>
        systemFileUnits.includes(assignment.unit) ? assignment : { ...assignment, address: undefined },
      );
    this.labels = inherited.labels.filter(({ area }) => area !== 'USRLABEL');
    this.permanentChains = earlier?.permanentChains ?? {};
  }

  get sysparm(): string {
    return typeof this.options.SYSPARM === 'string' ? this.options.SYSPARM : '';
  }

  chain(kind: MemberKind): Chain {
    const [temporary, permanent] = [this.temporaryChains[kind], this.permanentChains[kind]];
    const search = [...new Set([...(temporary?.search ?? []), ...(permanent?.search ?? [])])];
    return { search, catalog: temporary?.catalog ?? permanent?.catalog };
  }

  /** Keeps what the statement sets, if anything. Returns why not, when it is out of sequence. */
  keep(statement: Statement): string | undefined {
    switch (statement.kind) {
      case 'option':
        Object.assign(this.options, statement.options);
        if (statement.permanent) Object.assign(this.standardOptions, statement.options);
        this.chooseLabelArea(statement.options);
        break;
      case 'exec':
      case 'exec-linked':
      case 'exec-rexx':
        this.labelArea = 'USRLABEL';
        this.hasRunSinceLabel = true;
        break;
      case 'console-log':
        this.consoleLog = statement.on;
        break;
      case 'upsi':
        this.upsi = [...this.upsi]
          .map((old, index) => (statement.switches[index] ?? 'X').replace('X', old))
          .join('');
        break;
      case 'date': {
        const order = this.options.DATE === 'DMY' ? 'DMY' : 'MDY';
        if (!statement[order])
          return `DATE is no date under STDOPT DATE=${order}; swap its month and day, or change that option`;
        this.date = statement[order];
        break;
      }
      case 'libdef':
      case 'libdrop':
        this.changeChains(statement);
        break;
      default:
        return this.keepForDevices(statement);
    }
    return undefined;
  }

  /** These two give what has changed, since their last call, of the things that outlast the queue entry. */
  takeLabelChanges(): StandardChanges | undefined {
    if (!this.unstored) return undefined;
    const { clearedAreas, labels } = this.unstored;
    this.unstored = undefined;
    const standards = labels.flatMap((label) =>
      label.kind === 'disk-label' || label.kind === 'tape-label'
        ? { area: label.area, name: label.file, statements: labelStatements(label) }
        : [],
    );
    return { clearedAreas, standards };
  }

  takeAssignmentChanges(): StandardChanges | undefined {
    const standards = this.unstoredAssignments.splice(0).map((each) => ({
      area: `ASSGN ${this.partition}`,
      name: each.unit,
      statements: each.target.kind === 'unassigned' ? [] : [assignText(each)],
    }));
    return standards.length > 0 ? { clearedAreas: [], standards } : undefined;
  }

  private get changes(): NonNullable<JobState['unstored']> {
    this.unstored ??= { clearedAreas: [], labels: [] };
    return this.unstored;
  }

  /** Without ADD, the labels that follow take the place of all in a standard area. */
  private chooseLabelArea(options: Record<string, string | boolean>): void {
    const kind = labelAreas.find((area) => area in options);
    if (kind === undefined) return;

    const words: string[] = (typeof options[kind] === 'string' && options[kind].match(/\w+/g)) || [];
    const owner = words.find((word) => word !== 'ADD') ?? this.partition;
    const area =
      kind === 'PARSTD' ? `PARSTD ${owner}` : kind === 'CLASSTD' ? `CLASSTD ${owner.charAt(0)}` : kind;
    this.labelArea = area;
    if (kind === 'USRLABEL' || words.includes('ADD')) return;

    this.labels = this.labels.filter((label) => label.area !== area);
    this.changes.labels = this.changes.labels.filter((label) => label.area !== area);
    this.changes.clearedAreas.push(area);
  }

  private addLabel(label: Label): void {
    if (this.hasRunSinceLabel) this.latestLabels.clear();
    this.hasRunSinceLabel = false;
    if ('file' in label) this.latestLabels.add(label.file);
    this.lastLabel = label;
    if (labelAreasOf(this.partition).includes(label.area)) this.labels.push(label);
    if (label.area !== 'USRLABEL') this.changes.labels.push(label);
  }

  private assign(assignment: Assign): void {
    const { unit, target, permanent, alternate } = assignment;
    // What is stored must not depend on another unit, which a later job may have assigned otherwise.
    const other = target.kind === 'unit' ? assignmentOf(this.assignments, target.unit) : undefined;
    this.assignments.push(assignment);
    if (permanent && !alternate && !systemFileUnits.includes(unit))
      this.unstoredAssignments.push({ ...(other ?? assignment), unit });
  }

  private changeChains(statement: StatementOf<'libdef' | 'libdrop'>): void {
    const chains = statement.permanent ? this.permanentChains : this.temporaryChains;
    for (const kind of statement.kinds) {
      const { search, catalog } = chains[kind] ?? {};
      chains[kind] =
        statement.kind === 'libdef'
          ? { search: statement.search ?? search, catalog: statement.catalog ?? catalog }
          : {
              search: statement.search ? undefined : search,
              catalog: statement.catalog ? undefined : catalog,
            };
    }
  }

  private keepForDevices(statement: Statement): string | undefined {
    const area = this.labelArea;
    switch (statement.kind) {
      case 'assign':
        this.assign(statement);
        break;
      case 'close': {
        const { unit, target } = statement;
        const units = unit === 'SYSIN' ? [unit, 'SYSRDR', 'SYSIPT'] : [unit];
        const permanent = this.assignments.findLast((each) => each.unit === unit)?.permanent ?? false;
        if (systemFileUnits.includes(unit))
          this.assignments = this.assignments.filter((each) => !units.includes(each.unit));
        if (target) this.assign({ kind: 'assign', unit, target, permanent, alternate: false, shared: false });
        break;
      }
      case 'reset':
        this.assignments = this.assignments.filter(
          ({ unit, permanent }) => permanent || !isAmong(unit, statement.units),
        );
        break;
      case 'disk-label':
        this.addLabel({ ...statement, area, extents: [] });
        break;
      case 'extent': {
        const label = this.lastLabel;
        if (label?.kind !== 'disk-label')
          return 'EXTENT has no DLBL before it; put it after the DLBL of its file';
        label.extents.push(statement);
        if (label.area !== 'USRLABEL' && !this.changes.labels.includes(label))
          this.changes.labels.push(label);
        break;
      }
      case 'tape-label':
      case 'old-volume':
      case 'old-tape-label':
      case 'old-disk-label':
      case 'old-extent':
        this.addLabel({ ...statement, area });
        break;
      case 'link-action':
      case 'link-phase':
      case 'link-include':
      case 'link-entry':
      case 'link-mode':
        this.linkage.push(statement);
        break;
    }
    return undefined;
  }
}

/** Programmer units (PROG) are the numbered ones, and system units (SYS) the others. */
function isAmong(unit: string, units: string): boolean {
  return units === 'ALL' || units === unit || units === (/\d$/.test(unit) ? 'PROG' : 'SYS');
}
