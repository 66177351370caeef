// A scheduled request as the text that a form holds, on the web and on a 3270 alike.
import { randomBytes } from 'node:crypto';
import { ScheduleError } from '../../lib/calendar/index.ts';
import type {
  Definition as DefinitionMessage,
  ScheduledRequest,
} from '../../lib/contracts/gen/opsframe/scheduler/v1/request.ts';
import { QueryRequest } from '../../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import type { RequestForm } from '../../lib/contracts/web-calls.ts';
import { Refusal } from '../../lib/platform/refusal.ts';
import type { CallOptions } from '../../lib/platform/rpc/client.ts';
import type { Work } from '../../lib/request/definition.ts';
import { definitionFrom, definitionMessage } from '../../lib/request/definition-messages.ts';
import { formatRequestOptions, readRequestOptions } from '../../lib/request/options.ts';
import { formatWork, parametersOf, workOfCommand } from '../../lib/request/work.ts';
import type { Backends } from './backends.ts';

/** Five or six fields that start as a cron line's do, or a word such as `@daily`. Options may follow. */
const bareCronLine =
  /^\s*(@[a-z]+|[\d*][^\s']*(?:\s+[^\s']+){4}(?:\s+(?:[\d*?][^\s']*|(?:sun|mon|tue|wed|thu|fri|sat)(?:[-,#]\S+|L)?))?)(?=\s|$)/i;

/** The form's fields as the options of SCHEDULE. */
export function optionTextOf({
  options,
  zone,
  calendar,
}: Pick<RequestForm, 'options' | 'zone' | 'calendar'>): string {
  const named = Object.entries({ ZONE: zone?.trim(), CALENDAR: calendar?.trim() }).flatMap(
    ([option, value]) => {
      if (value && /[\s'"]/.test(value))
        throw new ScheduleError(`"${value}" is not allowed for ${option}: give one word`);
      return value ? `${option} ${value}` : [];
    },
  );
  return [options.replace(bareCronLine, "CRON '$1'"), ...named].join(' ');
}

export class RequestForms {
  private readonly scheduler: Backends['scheduler'];
  private readonly calling: CallOptions;

  constructor({ scheduler }: Backends, calling: CallOptions) {
    this.scheduler = scheduler;
    this.calling = calling;
  }

  /** With `hasPlaceFields`, ZONE and CALENDAR come in their own fields instead of among the options. */
  async read(owner: string, name: string, hasPlaceFields = false): Promise<RequestForm> {
    const { definition, etag, cancelled } = await this.stored(owner, name);
    const { work, schedule, options } = definitionFrom(definition);
    const { zone = '', calendar = '', ...times } = schedule;
    return {
      owner,
      name,
      etag,
      isCancelled: cancelled,
      isExec: work.kind === 'exec',
      work: work.kind === 'deck' ? '' : formatWork(work),
      options: formatRequestOptions(hasPlaceFields ? times : schedule, options),
      ...(hasPlaceFields && { zone, calendar }),
    };
  }

  /** The request as saving would leave it, with the skips and the delay of one that exists. */
  async preview(form: RequestForm): Promise<ScheduledRequest | undefined> {
    // A new request may have no name yet, or no command.
    const name = form.etag ? form.name : `P${randomBytes(4).toString('hex').slice(1).toUpperCase()}`;
    const definition = this.definitionOf({ ...form, name }, form.work ? undefined : workOfCommand('true'));
    return this.send(form, definition, { requestId: '', validateOnly: true });
  }

  /** `deckOf` names the request whose stored deck an empty `work` stands for. */
  async save(
    form: RequestForm,
    requestId: string,
    deckOf = form.etag ? form.name : undefined,
  ): Promise<void> {
    const kept =
      !form.work && deckOf
        ? definitionFrom((await this.stored(form.owner, deckOf)).definition).work
        : undefined;
    const definition = this.definitionOf(form, kept?.kind === 'deck' ? kept : undefined);
    await this.send(form, definition, { requestId, validateOnly: false });
  }

  private async send(
    { owner: user, etag, isCancelled = false }: RequestForm,
    definition: DefinitionMessage,
    manner: { requestId: string; validateOnly: boolean },
  ): Promise<ScheduledRequest | undefined> {
    const order = { ...manner, owner: { user, password: '' }, definition };
    const answer = etag
      ? await this.scheduler.replace({ ...order, etag, revive: isCancelled }, this.calling)
      : await this.scheduler.schedule({ ...order, createOnly: true }, this.calling);
    return answer.request;
  }

  private async stored(user: string, name: string): Promise<ScheduledRequest> {
    const query = QueryRequest.create({ owner: { user }, name, withDecks: true });
    const [found] = (await this.scheduler.query(query, this.calling)).requests;
    if (!found) throw new Refusal('NOT_FOUND', `There is no request ${name}.`);
    return found;
  }

  private definitionOf(form: RequestForm, given: Work | undefined): DefinitionMessage {
    const { schedule, options, clear, user, password } = readRequestOptions(optionTextOf(form));
    if (clear.length > 0 || user || password)
      throw new ScheduleError('USER, PASSWORD and CLEAR do not belong in a form: leave them out');
    if (!given && !form.work.trim()) throw new ScheduleError('there is nothing to run: give a command');
    const [exec = '', ...parameters] = parametersOf(form.work);
    const work =
      given ??
      (form.isExec ? { kind: 'exec', name: exec.toUpperCase(), parameters } : workOfCommand(form.work));
    return definitionMessage({ name: form.name.trim().toUpperCase(), work, schedule, options });
  }
}
