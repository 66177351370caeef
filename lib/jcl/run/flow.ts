// Where a job stands: its procedure levels, symbols, return codes and conditions, and what it is skipping to.
import type { Condition, Fault, InStreamData, Statement, StatementOf } from '../statement.ts';
import { holds } from './conditions.ts';
import type { Ending, Host } from './host.ts';
import { type Inherited, JobState } from './job-state.ts';
import { symbolsMax } from './limits.ts';
import type { Source } from './source.ts';
import { cellOf, type Scope, scopeOfCall, valueIn } from './symbols.ts';

/** From this return code on, VSE skips the rest of a job unless told otherwise. */
const fatalReturnCode = 16;

export const endOfJob = '$EOJ';

/** The deck, or a procedure that is running. */
interface Level {
  name: string;
  source: Source;
  scope: Scope;
  /** Its ON statements so far. */
  rules: { condition: Condition; label?: string }[];
  /** The caller's data that no step has taken yet. */
  inputs: { text: string; data: InStreamData }[];
}

export class Flow {
  state: JobState;
  level: Level;
  /** Statements are passed over up to this label, which must stand at this depth. */
  skip: { label: string; depth: number } | undefined;
  /** An IF has not held. */
  skipsNext = false;
  /** The job has failed, and nothing more of it will run. */
  doomed = false;

  private readonly host: Host;
  private readonly callers: Level[] = [];
  private readonly jobScope: Scope = new Map();
  private readonly entryScope: Scope = new Map();
  private readonly systemScope: Scope;
  private returnCode = 0;
  maxReturnCode = 0;
  /** The name on the last `// JOB`. */
  jobName = '';

  constructor(host: Host, source: Source, standards: Inherited) {
    this.host = host;
    this.state = new JobState(host.partition, standards);
    this.systemScope = new Map([...(standards.symbols ?? [])].map(([name, value]) => [name, { value }]));
    for (const [name, value] of Object.entries(standards.entrySymbols ?? {}))
      this.entryScope.set(name.toUpperCase(), { value });
    this.level = { name: '', source, scope: new Map(), rules: [], inputs: [] };
  }

  get depth(): number {
    return this.callers.length;
  }

  get scopes(): [Scope, ...Scope[]] {
    return [this.level.scope, this.jobScope, this.entryScope, this.systemScope];
  }

  goTo(label: string, depth = this.depth): void {
    this.skip = { label, depth };
  }

  reach(label: string): void {
    if (label !== endOfJob && this.skip?.label === label && this.skip.depth === this.depth)
      this.skip = undefined;
  }

  private test(condition: Condition, ending?: Ending): boolean {
    return holds(condition, {
      ending,
      valueOf: (subject) => this.codeOf(subject) ?? valueIn(this.scopes, subject) ?? '',
    });
  }

  /** Gives effect to what the statement changes in the job's own state. */
  set(statement: Statement): Fault | undefined {
    let message: string | undefined;
    if (statement.kind === 'if') this.skipsNext = !this.test(statement.condition);
    else if (statement.kind === 'on') this.level.rules.push(statement);
    else if (statement.kind === 'goto') this.goTo(statement.label);
    else if (statement.kind === 'reset-max-return-code') this.maxReturnCode = 0;
    else if (statement.kind === 'setparm') message = this.setSymbols(statement);
    else if (statement.kind === 'proc') message = this.setDefaults(statement);
    else message = this.state.keep(statement);
    return message === undefined ? undefined : { field: 2, message };
  }

  /** Returns why not, if there are too many symbols. */
  private setSymbols({ scope: name, parameters }: StatementOf<'setparm'>): string | undefined {
    for (const parameter of parameters) {
      // Only SETPARM SYSTEM changes a symbol of the system. Any other hides it.
      const known = this.scopes.slice(0, -1).find((scope) => scope.has(parameter.name)) ?? this.level.scope;
      const scope = { level: known, job: this.jobScope, entry: this.entryScope, system: this.systemScope }[
        name
      ];
      if (scope.size >= symbolsMax && !scope.has(parameter.name))
        return `a job has at most ${symbolsMax} symbols; use fewer`;
      cellOf(scope, parameter.name).value = this.codeOf(parameter.value.toUpperCase()) ?? parameter.value;
    }
    return undefined;
  }

  systemValueOf(name: string): string {
    return valueIn([this.systemScope], name) ?? '';
  }

  private setDefaults({ defaults }: StatementOf<'proc'>): string | undefined {
    if (this.level.scope.size > symbolsMax) return `a job has at most ${symbolsMax} symbols; use fewer`;
    for (const { name, value } of defaults) cellOf(this.level.scope, name).value ??= value;
    return undefined;
  }

  /** Applies the latest ON statement that fits, or else VSE's default. */
  afterStep(ending: Ending): void {
    if (typeof ending === 'number') {
      this.returnCode = ending;
      this.maxReturnCode = Math.max(this.maxReturnCode, ending);
    }
    // A job that is cancelled may have given only half of a set of standard labels.
    if (ending === 'cancel') this.state.takeLabelChanges();
    if (this.host.stopped || this.doomed) return;

    for (const [depth, { rules }] of [...[...this.callers, this.level].entries()].reverse()) {
      const rule = rules.findLast(({ condition }) => this.test(condition, ending));
      if (rule === undefined) continue;
      if (rule.label === undefined) return;

      this.goTo(rule.label, depth);
      this.host.notice({ kind: 'condition-met', ending, label: rule.label });
      return;
    }

    if (typeof ending === 'number' && ending < fatalReturnCode) return;
    this.goTo(endOfJob);
    if (typeof ending === 'number') this.host.notice({ kind: 'condition-met', ending });
    else this.doomed = true;
  }

  call({ parameters, inputs = [] }: StatementOf<'exec-proc'>, name: string, source: Source): void {
    const { text } = this.level.source;
    const scope = scopeOfCall(parameters, this.scopes);
    this.callers.push(this.level);
    this.level = { name, source, scope, rules: [], inputs: inputs.map((data) => ({ text, data })) };
  }

  /** The next data that a caller gave for a step without its own. */
  takeInput(): Level['inputs'][number] | undefined {
    return [...this.callers, this.level].findLast(({ inputs }) => inputs.length > 0)?.inputs.shift();
  }

  endProcedure(forced: boolean): void {
    const { name, inputs } = this.level;
    if (inputs.length > 0 && !this.skip) this.host.notice({ kind: 'data-unused', name });
    if (this.skip?.depth === this.depth) this.giveUpLabel();

    this.level = this.callers.pop() ?? this.level;
    this.skipsNext = false;
    this.host.notice({ kind: 'procedure-ended', name, forced });
  }

  endJob(): void {
    this.giveUpLabel();
    this.host.endJob(this.maxReturnCode);

    // A procedure that holds a JOB statement keeps its parameters.
    const [deck = this.level] = this.callers;
    deck.scope = new Map();
    for (const level of [...this.callers, this.level]) level.rules = [];
    this.jobScope.clear();
    this.state = new JobState(this.host.partition, this.state);
    this.skip = undefined;
    this.skipsNext = false;
    this.doomed = false;
    this.returnCode = 0;
    this.maxReturnCode = 0;
  }

  private giveUpLabel(): void {
    if (this.skip === undefined || this.skip.label === endOfJob) return;
    if (!this.host.stopped) this.host.notice({ kind: 'label-not-found', label: this.skip.label });
    this.goTo(endOfJob);
  }

  private codeOf(subject: string): string | undefined {
    if (subject !== '$RC' && subject !== '$MRC') return undefined;
    return String(subject === '$RC' ? this.returnCode : this.maxReturnCode).padStart(4, '0');
  }
}
