import { systemSublibrary } from '../../../lib/members/names.ts';
import { requireRight } from '../../../lib/platform/auth/principal.ts';
import { isRefusal } from '../../../lib/platform/refusal.ts';
import type { Call } from '../../../lib/platform/rpc/handlers.ts';
import { MemberFiles } from '../../../lib/rexx-host/members.ts';
import type { Canzlog } from '../canzlog.ts';
import {
  type Group,
  groupRecords,
  readLists,
  readStatements,
  type Statements,
  statementsRecord,
} from './statements.ts';

const styleMember = `${systemSublibrary}.CNMSTYLE`;
const listsMember = `${systemSublibrary}.CNMSCSIE`;

/** The statements in force: in Redis, as the hash `style` with a JSON value for each field, and at hand in each replica. */
export class Style {
  statements: Statements = statementsRecord.parse({});
  private readonly canzlog: Canzlog;

  constructor(canzlog: Canzlog) {
    this.canzlog = canzlog;
    // If Redis is away, the listener is called again when it is back.
    canzlog.notifications.listen(['style'], () => void this.refresh().catch(() => undefined));
  }

  async refresh(): Promise<void> {
    const { store } = this.canzlog;
    const fields = await store.run((redis) => redis.hgetall(`${store.prefix}style`));
    this.statements = statementsRecord.parse(
      Object.fromEntries(Object.entries(fields).map(([name, text]) => [name, JSON.parse(text)])),
    );
  }

  async set(changes: Partial<Statements>): Promise<void> {
    const { store } = this.canzlog;
    const fields = Object.fromEntries(
      Object.entries(changes).map(([name, value]) => [name, JSON.stringify(value)]),
    );
    await store.run((redis) =>
      Promise.all([
        redis.hset(`${store.prefix}style`, fields),
        redis.publish(`${store.prefix}changes`, 'style'),
      ]),
    );
    await this.refresh();
  }

  /** Reads the members with the caller's rights, and puts the groups in force. Says what it has done. */
  async restyle(groups: readonly Group[], { principal, token }: Call): Promise<string> {
    const members = new MemberFiles(this.canzlog.services.editor, async () => ({ token }));
    const textOf = (name: string): Promise<string | undefined> =>
      members
        .text(name)
        .catch((error: unknown) => (isRefusal(error, 'NOT_FOUND') ? undefined : Promise.reject(error)));
    const text = await textOf(styleMember);
    const { statements, foreign } = readStatements(text ?? '', styleMember);

    if (groups.includes('CMDMON')) {
      Object.assign(
        statements,
        { starter: principal.name },
        readLists((await textOf(listsMember)) ?? '', listsMember),
      );
      if (statements.autotask && statements.autotask !== principal.name)
        requireRight(principal, 'ADMIN', `to have captures run as ${statements.autotask}`);
    }
    await this.set(Object.assign({}, ...groups.map((group) => groupRecords[group].parse(statements))));
    const source = text === undefined ? `THE DEFAULTS, SINCE THERE IS NO ${styleMember}` : styleMember;
    return `${groups.join(', ')} RESTYLED FROM ${source}${foreign > 0 ? `; ${foreign} STATEMENTS WITHOUT MEANING HERE ARE PASSED OVER` : ''}`;
  }
}
