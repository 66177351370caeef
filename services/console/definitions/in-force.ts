/** The loaded files and the filters, which each replica keeps at hand. */

import { RuleSet } from '../../../lib/automation/actions/rule-set.ts';
import {
  type DefinitionFile,
  type Kind,
  type Startup,
  usualStartup,
} from '../../../lib/automation/files/schema.ts';
import { type Filter, filterOf } from '../../../lib/automation/filters/filter.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { ConsoleParts } from '../parts.ts';
import type { Owned } from './entry-owners.ts';

type Parts = Pick<ConsoleParts, 'site' | 'notifications' | 'files'>;

export type Loaded = DefinitionFile & Owned;

export class InForce {
  version = -1;
  rules = new RuleSet([], 'UTC');

  private readonly parts: Parts;
  private files: Loaded[] = [];
  private filters = new Map<string, Filter>();

  constructor(parts: Parts) {
    this.parts = parts;
    // If Redis is away, the listener is called again when it is back.
    parts.notifications.listen(['files'], () => void this.refresh().catch(() => undefined));
  }

  get startup(): Startup {
    return this.loaded('STARTUP')?.startup ?? usualStartup;
  }

  loaded(kind: Kind): Loaded | undefined {
    return this.files.find((file) => file.kind === kind);
  }

  /** A filter that is missing is refused, since it may have been there to hide something. */
  entriesOf(filter: string): string[] {
    const file = this.files.find(({ kind, name }) => kind === 'FILTER' && name === filter);
    if (file) return file.entries;
    throw new Refusal(
      'FAILED_PRECONDITION',
      `There is no FILTER file ${filter.slice(0, 16)}. An administrator can store it with \`opsframe rules apply\`.`,
    );
  }

  filter(name: string | undefined): Filter {
    const filter = this.filters.get(name ?? '') ?? filterOf(name ? this.entriesOf(name) : []);
    this.filters.set(name ?? '', filter);
    return filter;
  }

  async refresh(): Promise<void> {
    const { files, site } = this.parts;
    if ((await files.version()) === this.version) return;
    const directory = await files.directory();
    const wanted = directory.all.filter(({ kind, loadedAt }) => loadedAt || kind === 'FILTER');
    const read = await Promise.all(wanted.map((summary) => files.read(summary)));
    if ((await files.version()) !== directory.version) return this.refresh();

    this.version = directory.version;
    this.files = read;
    this.filters = new Map();
    this.rules = new RuleSet(this.loaded('MSG')?.actions ?? [], site.zone);
  }
}
