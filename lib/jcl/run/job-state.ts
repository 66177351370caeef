// What a job's statements have set so far. Permanent settings pass to the next job of the queue entry.
import type {
  Assign,
  DeviceAction,
  DiskLabel,
  Extent,
  Linkage,
  OldLabel,
  TapeLabel,
} from '../device-types.ts';
import type { MemberKind, Statement, StatementOf } from '../statement.ts';
import { labelAreas } from '../statements/settings.ts';

export interface Chain {
  search: string[];
  catalog?: string;
}

type Chains = Partial<Record<MemberKind, Partial<Chain>>>;

/** `area` is USRLABEL for the job's own labels, or STDLABEL, PARSTD or CLASSTD. */
export type Label = { area: string } & ((DiskLabel & { extents: Extent[] }) | TapeLabel | OldLabel);

export class JobState {
  readonly options: Record<string, string | boolean>;
  upsi = '00000000';
  /** From `// DATE`, as YYYY-MM-DD. */
  date: string | undefined;
  consoleLog: boolean;

  /** In order: the last for a unit that is no alternate is in force. */
  assignments: Assign[];
  /** In order: the last for a file is in force. */
  readonly labels: Label[];
  readonly deviceActions: DeviceAction[] = [];
  readonly linkage: Linkage[] = [];
  readonly systemSettings: { verb: string; operands: string[] }[] = [];

  private readonly temporaryChains: Chains = {};
  private readonly permanentChains: Chains;
  private readonly standardOptions: Record<string, string | boolean>;
  private labelArea = 'USRLABEL';

  constructor(earlier?: JobState) {
    this.standardOptions = earlier?.standardOptions ?? { LOG: true };
    this.options = { ...this.standardOptions };
    this.consoleLog = earlier?.consoleLog ?? false;
    this.assignments = earlier?.assignments.filter(({ permanent }) => permanent) ?? [];
    this.labels = earlier?.labels.filter(({ area }) => area !== 'USRLABEL') ?? [];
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
        this.labelArea = labelAreas.find((area) => area in statement.options) ?? this.labelArea;
        break;
      case 'console-log':
        this.consoleLog = statement.on;
        break;
      case 'upsi':
        this.upsi = [...this.upsi]
          .map((old, index) => (statement.switches[index] ?? 'X').replace('X', old))
          .join('');
        break;
      case 'date':
        this.date = statement.date;
        break;
      case 'libdef':
      case 'libdrop':
        this.changeChains(statement);
        break;
      case 'system-setting':
        this.systemSettings.push(statement);
        break;
      default:
        return this.keepForDevices(statement);
    }
    return undefined;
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
        this.assignments.push(statement);
        break;
      case 'reset':
        this.assignments = this.assignments.filter(
          ({ unit, permanent }) => permanent || !isAmong(unit, statement.units),
        );
        this.deviceActions.push(statement);
        break;
      case 'tape-control':
      case 'close':
      case 'list-io':
      case 'device-state':
        this.deviceActions.push(statement);
        break;
      case 'disk-label':
        this.labels.push({ ...statement, area, extents: [] });
        break;
      case 'extent': {
        const label = this.labels.at(-1);
        if (label?.kind !== 'disk-label')
          return 'EXTENT has no DLBL before it; put it after the DLBL of its file';
        label.extents.push(statement);
        break;
      }
      case 'tape-label':
      case 'old-volume':
      case 'old-tape-label':
      case 'old-disk-label':
      case 'old-extent':
        this.labels.push({ ...statement, area });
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
