// The screens of SCHEDULE, EXEC and CHANGE.
import { randomUUID } from 'node:crypto';
import { DisplayLevel } from '../../../../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import type { RequestForm } from '../../../../lib/contracts/web-calls.ts';
import { formatJobNumber } from '../../../../lib/displays/job-number.ts';
import { RequestForms } from '../../request-forms.ts';
import { done, type FormField, type FormKey, fillIn, type Values } from '../dialogs/form.ts';
import { printLines } from '../service-calls.ts';
import { type Session, wrong } from '../session.ts';
import { optionFields, optionsOf, valuesOf } from './option-fields.ts';

export const nameField: FormField = {
  name: 'name',
  label: 'Request name',
  length: 8,
  help: '1 to 8 letters, digits or $#@_-.',
};

const workField = (isExec: boolean): FormField => ({
  name: 'work',
  label: isExec ? 'Exec and parameters' : 'Command to execute',
  length: 134,
  help: isExec
    ? "One of the site's execs, which CONFIG lists."
    : 'A host command, or a job or member as VMSCHED SCHEDULE takes it. For a request with a stored deck, leave it empty.',
});

export function printKey(session: Session, title: string): FormKey {
  return {
    label: 'Print',
    async run(_values, shown) {
      const number = await printLines(session, 'VMSCHED', [title, '', ...shown]);
      session.say(`The screen is in the list queue as VMSCHED ${formatJobNumber(number)}.`);
      return false;
    },
  };
}

class RequestScreen {
  private readonly session: Session;
  private readonly level: DisplayLevel;
  private isExec: boolean;
  /** The request that the values came from. */
  private model: string | undefined;
  /** Of the request that CHANGE has read. */
  private changed: Pick<RequestForm, 'etag' | 'isCancelled'> = {};

  constructor(session: Session, level: DisplayLevel, isExec: boolean) {
    this.session = session;
    this.level = level;
    this.isExec = isExec;
  }

  async read(given = '', isCopy = false): Promise<Values> {
    const name = given.trim().toUpperCase();
    if (!/^[\w$#@-]+$/.test(name)) throw wrong('Type the name of one of your requests.');
    const { work, options, isExec, etag, isCancelled } = await this.withForms((forms) =>
      forms.read(this.session.user, name),
    );
    [this.model, this.isExec] = [name, isExec];
    this.changed = isCopy ? {} : { etag, isCancelled };
    const values = valuesOf(options);
    const unseen = optionsOf(values, this.level);
    if (unseen) this.session.say(`Kept, though this level does not show them: ${unseen}`);
    if (this.changed.isCancelled) this.session.say(`${name} is cancelled. PF12 changes it and revives it.`);
    return { ...values, name, work };
  }

  /** With `values`, it changes the request that they came from. */
  show(values?: Values): Promise<boolean> {
    const task = values ? `CHANGE ${this.model}` : this.isExec ? 'EXEC' : 'SCHEDULE';
    const title = `${DisplayLevel[this.level]} USER ${task}`;
    const copy: FormKey = {
      label: 'Copy',
      run: async (typed) => {
        Object.assign(typed, await this.read(typed.name, true), { name: '' });
        return false;
      },
    };
    return fillIn(this.session, {
      title,
      help: 'Enter tells when the request would run, and PF12 submits it. To start from another request, type its name and press PF5. Options that this level does not show are kept.',
      fields: [...(values ? [] : [nameField]), workField(this.isExec), ...optionFields(this.level)],
      values,
      keys: {
        ENTER: { label: 'Check', run: (typed) => this.check(typed) },
        ...(!values && { PF5: copy }),
        PF10: printKey(this.session, title),
        PF12: done('Submit', (typed) => this.submit(typed, !values)),
      },
    });
  }

  private async check(values: Values): Promise<boolean> {
    const { meaning = '', nextTimes = [] } =
      (await this.withForms((forms) => forms.preview(this.formOf(values)))) ?? {};
    const next = nextTimes.slice(0, 3).map((time) => this.session.dateAndTime(time));
    this.session.say(`${meaning}\nNext: ${next.join(', ') || 'never'}. PF12 submits.`);
    return false;
  }

  private async submit(values: Values, isNew: boolean): Promise<void> {
    const [form, requestId] = [this.formOf(values), randomUUID()];
    await this.withForms((forms) => forms.save(form, requestId, this.model));
    this.session.say(`Request ${form.name.toUpperCase()} is ${isNew ? 'scheduled' : 'changed'}.`);
  }

  private formOf(values: Values): RequestForm {
    const { name = '', work = '' } = values;
    return {
      ...this.changed,
      owner: this.session.user,
      name: name.trim(),
      isExec: this.isExec,
      work: work.trim(),
      options: optionsOf(values),
    };
  }

  private withForms<T>(work: (forms: RequestForms) => Promise<T>): Promise<T> {
    return this.session.call((backends, calling) => work(new RequestForms(backends, calling)));
  }
}

export function newRequest(session: Session, level: DisplayLevel, isExec: boolean): Promise<boolean> {
  return new RequestScreen(session, level, isExec).show();
}

export function changeRequest(session: Session, level: DisplayLevel): Promise<boolean> {
  const screen = new RequestScreen(session, level, false);
  return fillIn(session, {
    title: `${DisplayLevel[level]} USER CHANGE`,
    help: 'Type the name of the request, and press Enter to see its options.',
    fields: [nameField],
    keys: { ENTER: { label: 'Show', run: async ({ name }) => screen.show(await screen.read(name)) } },
  });
}
