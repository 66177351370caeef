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

export class RequestForms {
  private readonly scheduler: Backends['scheduler'];
  private readonly calling: CallOptions;

  constructor({ scheduler }: Backends, calling: CallOptions) {
    this.scheduler = scheduler;
    this.calling = calling;
  }

  async read(owner: string, name: string): Promise<RequestForm> {
    const { work, schedule, options } = definitionFrom(await this.stored(owner, name));
    const text = work.kind === 'deck' ? '' : formatWork(work);
    return {
      owner,
      name,
      isExec: work.kind === 'exec',
      work: text,
      options: formatRequestOptions(schedule, options),
    };
  }

  /** Under a name that no request has, since the form may be that of one which exists. */
  async preview(form: RequestForm): Promise<ScheduledRequest | undefined> {
    const name = `P${randomBytes(4).toString('hex').slice(1).toUpperCase()}`;
    const definition = this.definitionOf({ ...form, name }, form.work ? undefined : workOfCommand('true'));
    const request = {
      requestId: '',
      owner: { user: form.owner, password: '' },
      definition,
      validateOnly: true,
    };
    return (await this.scheduler.schedule(request, this.calling)).request;
  }

  /** `deckOf` names the request whose stored deck an empty `work` stands for. */
  async save(
    form: RequestForm,
    requestId: string,
    isNew: boolean,
    deckOf = isNew ? undefined : form.name,
  ): Promise<void> {
    const kept =
      !form.work && deckOf ? definitionFrom(await this.stored(form.owner, deckOf)).work : undefined;
    const definition = this.definitionOf(form, kept?.kind === 'deck' ? kept : undefined);
    const order = { requestId, owner: { user: form.owner, password: '' }, validateOnly: false };
    if (isNew) await this.scheduler.schedule({ ...order, definition }, this.calling);
    else await this.scheduler.apply({ ...order, definitions: [definition], prune: false }, this.calling);
  }

  private async stored(user: string, name: string): Promise<DefinitionMessage | undefined> {
    const [found] = (
      await this.scheduler.query(
        QueryRequest.create({ owner: { user }, name, withDecks: true }),
        this.calling,
      )
    ).requests;
    if (!found) throw new Refusal('NOT_FOUND', `There is no request ${name}.`);
    return found.definition;
  }

  private definitionOf(form: RequestForm, given: Work | undefined): DefinitionMessage {
    const { schedule, options, clear, user, password } = readRequestOptions(form.options);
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
