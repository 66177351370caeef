// Carries out the statements of one queue entry, which may hold several `// JOB`s. All effects go through the host.

import type { Fault, Statement, StatementOf } from '../statement.ts';
import { endOfJob, Flow } from './flow.ts';
import type { Cards, Entered, Host, Step, Trouble } from './host.ts';
import type { Inherited } from './job-state.ts';
import { statementsMax } from './limits.ts';
import { Members } from './members.ts';
import { resolve } from './resolve.ts';
import { type Inclusion, Source } from './source.ts';
import { dateOrderStandard, type StandardChanges, symbolStandard } from './standards.ts';
import { scopeOfCall, valuesIn } from './symbols.ts';
import { readTyped } from './typed.ts';

/** Only a statement that takes time gives a promise, so that an empty job never waits. */
type Work = Promise<void> | void;

/** A stop that comes when only these are left has prevented nothing. */
const closingKinds = new Set<Statement['kind']>([
  'end-of-data',
  'end-of-job',
  'end-of-procedure',
  'power-end',
  'label',
]);

/** A set of standard labels is stored whole, before the first of these. */
const storingKinds = new Set<Statement['kind']>([
  'exec',
  'exec-linked',
  'exec-rexx',
  'pause',
  'job',
  'end-of-job',
]);

export function interpret(
  deck: string,
  host: Host,
  standards: Inherited = { labels: [], assignments: [] },
): Promise<void> {
  return new Interpreter(deck, host, standards).run();
}

function isStep(statement: Statement): statement is Step['statement'] {
  return statement.kind === 'exec' || statement.kind === 'exec-linked' || statement.kind === 'exec-rexx';
}

class Interpreter {
  private readonly host: Host;
  private readonly flow: Flow;
  private readonly members: Members;
  /** The units that the queue entry has assigned or closed. */
  private readonly assigned = new Set<string>();
  private dayFirst: boolean;

  constructor(deck: string, host: Host, standards: Inherited) {
    this.host = host;
    this.flow = new Flow(host, new Source(deck, '', host.firstLine), standards);
    this.members = new Members(host);
    this.dayFirst = standards.dayFirst ?? false;
  }

  async run(): Promise<void> {
    const { host, flow } = this;
    for (let count = 1; ; count++) {
      const statement = flow.level.source.next();
      if (statement === undefined && flow.depth === 0) break;

      const room = host.backPressure;
      if (room) await room;
      if (host.stopped && host.takeCancel()) flow.afterStep('cancel');
      if (host.stopped && statement && !closingKinds.has(statement.kind)) {
        host.abandon();
        break;
      }

      const excess = count > statementsMax ? `${statementsMax} statements` : this.members.excess;
      if (excess) {
        host.cancel(
          'EXCEEDED LIMIT',
          `a queue entry may read ${excess}; split it, or look for a member that calls itself`,
        );
        break;
      }

      const changes =
        statement && storingKinds.has(statement.kind) ? flow.state.takeLabelChanges() : undefined;
      if (changes) await this.keep(changes);
      const endsJob = statement?.kind === 'end-of-job' || statement?.kind === 'job';
      if (endsJob && this.assigned.size > 0) await this.heed(host.closeFiles(false));

      const work = statement ? this.meet(statement) : this.endProcedure();
      if (work) await work;
    }
    const changes = flow.state.takeLabelChanges();
    if (changes) await this.keep(changes);
    if (this.assigned.size > 0) await this.heed(host.closeFiles(true));
    flow.endJob();
  }

  private async keep(changes: StandardChanges): Promise<void> {
    if (!this.host.stopped) await this.heed(this.host.keepStandards(changes));
  }

  private async assign(statement: StatementOf<'assign' | 'close' | 'reset'>): Promise<void> {
    const { flow, host } = this;
    const unit = statement.kind === 'reset' ? undefined : statement.unit;
    const closed = statement.kind === 'close' && unit === 'SYSIN' ? ['SYSIPT', 'SYSRDR'] : [];
    if (unit) this.assigned.add(unit);

    const outcome = await host.assign(unit ? [...closed, unit] : [...this.assigned], flow.state);
    if (outcome === 'cancel') return flow.afterStep('cancel');
    if (outcome) this.members.insert(flow.level.source, outcome);

    const changes = flow.state.takeAssignmentChanges();
    if (changes) await this.keep(changes);
  }

  /** What takes effect even while the job is skipping. */
  private meet(statement: Statement): Work {
    const { flow, host } = this;
    if (statement.fault && statement.kind.startsWith('power-')) {
      return this.cancel('SLI ERROR', `${this.placeOf(statement)}: ${statement.fault.message}`);
    }
    if (statement.kind === 'power-sli' || statement.kind === 'power-data') return this.include(statement);
    this.checkSupplied(statement);

    switch (statement.kind) {
      case 'power-list':
      case 'power-punch':
        return host.startOutput(statement);
      case 'power-job':
      case 'power-ctl':
      case 'power-end':
        return;
      case 'end-of-procedure':
        return this.endProcedure();
      case 'end-of-job':
        while (flow.depth > 0) flow.endProcedure(true);
        return flow.endJob();
      case 'job':
        flow.endJob();
        return statement.fault ? this.reject(statement, statement.fault) : this.startJob(statement);
      case 'label':
        flow.reach(statement.name);
    }

    if (flow.skip) return;
    if (!flow.skipsNext) return this.carryOut(statement);
    flow.skipsNext = false;
    if (flow.state.options.LOG) host.notice({ kind: 'skipped', card: statement.cards[0] ?? '' });
  }

  private carryOut(written: Statement): Work {
    if (written.kind === 'end-of-data') return;

    const { statement, shown } = resolve(written, this.flow.scopes);
    const { options, consoleLog } = this.flow.state;
    const listing = options.LOG === true;
    const console =
      statement.kind === 'comment' || (consoleLog && statement.kind !== 'pause' && !statement.fault);
    this.host.show(statement.cards, { listing: listing || statement.fault !== undefined, console });
    if (listing && shown) this.host.notice({ kind: 'substituted', statement: shown });

    if (statement.fault) return this.reject(statement, statement.fault);
    const fault = this.flow.set(statement);
    return fault ? this.reject(statement, fault) : this.act(statement);
  }

  private act(statement: Statement): Work {
    const { host, flow } = this;
    if (isStep(statement)) return this.runStep(statement);

    switch (statement.kind) {
      case 'exec-proc':
        return this.call(statement);
      case 'assign':
      case 'close':
      case 'reset':
        return this.assign(statement);
      case 'option': {
        const dayFirst = flow.state.options.DATE === 'DMY';
        if (dayFirst === this.dayFirst) return;
        this.dayFirst = dayFirst;
        return this.keep({ clearedAreas: [], standards: [dateOrderStandard(dayFirst)] });
      }
      case 'setparm': {
        if (statement.scope !== 'system') return;
        const standards = statement.parameters.map(({ name }) =>
          symbolStandard(name, flow.systemValueOf(name)),
        );
        return this.keep({ clearedAreas: [], standards });
      }
      case 'pause':
        return this.heed(host.pause(statement.cards, (text) => this.enter(text)));
      case 'id':
      case 'pwr':
      case 'liblist':
      case 'list-io':
      case 'device-state':
      case 'tape-control':
        return this.heed(host.carryOut(statement, flow.state));
      case 'system-setting':
        return host.notice({ kind: 'without-effect', verb: statement.verb });
      case 'cancel':
        return this.cancel('CANCEL STATEMENT', `${this.placeOf(statement)} cancels the job`);
      case 'unsupported':
        return this.cancel(
          'UNSUPPORTED STATEMENT',
          `${statement.feature} on ${this.placeOf(statement)} is not supported; remove the statement`,
        );
    }
  }

  private startJob({ name, cards }: StatementOf<'job'>): void {
    this.flow.jobName = name;
    this.host.startJob(name, cards[0] ?? '');
  }

  private async runStep(statement: Step['statement']): Promise<void> {
    const { flow } = this;
    const { source } = flow.level;
    const own = statement.data && { text: source.text, data: statement.data };
    const input = own ?? (source.atDelimiter ? undefined : flow.takeInput());
    const symbols = valuesIn(
      statement.kind === 'exec-rexx'
        ? [scopeOfCall(statement.parameters, flow.scopes), ...flow.scopes]
        : flow.scopes,
    );
    const enter = (text: string): Promise<string | undefined> => this.enterForExec(text);
    const insert = (cards: Cards): void => this.members.insert(source, cards);
    const { state, jobName, maxReturnCode } = flow;
    const facts = { state, symbols, jobName, maxReturnCode, procedureName: flow.level.name };
    flow.afterStep(await this.host.runStep({ statement, input, ...facts, enter, insert }));
  }

  private async enterForExec(text: string): Promise<string | undefined> {
    if (/^(\/[&+]|(\/\/)?\s*(EXEC|JOB|IF)\b)/i.test(text))
      return 'A running exec cannot start or end a step or a job. QUEUE the statement, and it is read when the exec ends.';
    const { doomed } = this.flow;
    const entered = await this.enter(text);
    if (entered.kind === 'invalid') return `${text}: ${entered.fault.message}.`;
    return this.flow.doomed && !doomed ? `${text} has cancelled the job.` : undefined;
  }

  private async call(statement: StatementOf<'exec-proc'>): Promise<void> {
    const { flow } = this;
    const procedure = await this.members.procedure(statement, flow.depth, flow.state);
    if (typeof procedure === 'string')
      return this.cancel('PROCEDURE ERROR', `${this.placeOf(statement)}: ${procedure}`);
    const { name, source } = procedure;
    if (source) return flow.call(statement, name, source);

    const parm = statement.parameters.find((parameter) => parameter.name === 'PARM')?.value;
    return this.runStep({ ...statement, kind: 'exec-rexx', name, parm, data: statement.inputs?.[0] });
  }

  private endProcedure(): void {
    if (this.flow.depth > 0) this.flow.endProcedure(false);
  }

  private async include(inclusion: Inclusion): Promise<void> {
    const { level, state } = this.flow;
    const refusal = await this.members.include(level.source, inclusion, state);
    if (refusal !== undefined) this.cancel('SLI ERROR', refusal);
  }

  /** Data that its member has not taken by its end would be lost. */
  private checkSupplied({ start }: Statement): void {
    const { source } = this.flow.level;
    const [block] = source.supplied;
    if (block === undefined || source.depthAt(start) > 0) return;

    source.supplied.length = 0;
    this.cancel(
      'SLI ERROR',
      `the SLI member has no * $$ DATA ${block.name}; add it there, or remove the data`,
    );
  }

  private reject(statement: Statement, fault: Fault): Work {
    const place = this.placeOf(statement);
    const invalid = { kind: 'invalid', cards: statement.cards, fault, place } as const;
    if (!this.flow.state.options.ACANCEL) {
      return this.heed(this.host.correct(invalid, (text) => this.enter(text, statement)));
    }
    this.host.notice(invalid);
    this.cancel('INVALID STATEMENT', `${place}: ${fault.message}`);
  }

  /** Carries out what an operator typed, at a PAUSE or in the place of `replaced`. */
  private async enter(text: string, replaced?: Statement): Promise<Entered> {
    const { flow, host } = this;
    const typed = readTyped(text, flow.scopes, replaced);
    if ('fault' in typed) return { kind: 'invalid', fault: typed.fault };

    const { statement } = typed;
    const fault = flow.set(statement);
    if (fault) return { kind: 'invalid', fault };

    const { depth } = flow;
    if (statement.kind === 'job') this.startJob(statement);
    else host.show(statement.cards, { listing: true, console: false });
    if (statement.kind === 'end-of-job') flow.goTo(endOfJob);
    if (replaced && isStep(statement))
      statement.data = replaced.data ?? flow.level.source.takeData(statement);
    if (statement.kind !== 'pause') await this.act(statement);

    if (flow.skip || flow.depth !== depth || statement.kind === 'if') return { kind: 'moved' };
    return { kind: isStep(statement) ? 'ran' : 'set' };
  }

  private async heed(outcome: Promise<'cancel' | undefined>): Promise<void> {
    if (await outcome) this.flow.afterStep('cancel');
  }

  private cancel(trouble: Trouble, reason: string): void {
    if (this.flow.doomed) return;
    if (this.host.stopped) this.host.abandon();
    else this.host.cancel(trouble, reason);
    this.flow.afterStep('cancel');
  }

  private placeOf(statement: Statement): string {
    return this.flow.level.source.placeOf(statement);
  }
}
