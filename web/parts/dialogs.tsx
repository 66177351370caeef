import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { forgetUnsettled } from '../api/transport.ts';
import { useUnsaved } from '../shell/routing.ts';
import { failureText } from './actions.tsx';
import { Field, valuesOf } from './fields.tsx';
import { refresh } from './loading.tsx';
import { Toasts, toast } from './toasts.tsx';

interface Entry {
  label: string;
  /** For `ticks`, the chosen values with commas between. */
  value?: string;
  hint?: string;
  type?: 'password' | 'text' | 'lines' | 'ticks' | 'file';
  isRequired?: boolean;
  /** Names and their values. */
  options?: Record<string, string>;
}

interface Question<Name extends string> {
  text?: ComponentChildren;
  fields?: Record<Name, Entry>;
  isDangerous?: boolean;
  /** `file` is that of a field of type `file`. A text that it gives is shown. If it fails, the dialog stays with what was typed. */
  act?(values: Record<Name, string>, file: File): Promise<unknown>;
}

type Shown = Question<string> & { title: string; verb: string };

let open: (shown: Shown) => void = () => undefined;

export function ask<Name extends string>(title: string, verb: string, question: Question<Name>): void {
  open({ title, verb, ...question });
}

export function tell(title: string, text: ComponentChildren): void {
  open({ title, verb: '', text });
}

function Control({ name, entry }: { name: string; entry: Entry }): VNode {
  const { label, value = '', hint, type = 'text', options, isRequired } = entry;
  const choices = Object.entries(options ?? {});
  if (type === 'ticks')
    return (
      <fieldset>
        <legend>{label}</legend>
        {choices.map(([text, each]) => (
          <label key={each} class="tick-label">
            <input
              type="checkbox"
              name={name}
              value={each}
              defaultChecked={value.split(',').includes(each)}
            />
            {text}
          </label>
        ))}
      </fieldset>
    );
  return (
    <Field label={label} hint={hint}>
      {options ? (
        <select name={name}>
          {choices.map(([text, each]) => (
            <option key={each} value={each} selected={each === value}>
              {text}
            </option>
          ))}
        </select>
      ) : type === 'file' ? (
        <input name={name} type="file" required />
      ) : type === 'lines' ? (
        <textarea name={name} rows={8} defaultValue={value} />
      ) : (
        <input
          name={name}
          type={type}
          required={isRequired}
          defaultValue={value}
          autocomplete={type === 'password' ? 'new-password' : 'off'}
          spellcheck={false}
        />
      )}
    </Field>
  );
}

function Dialog({ shown, isHidden, onClose }: { shown: Shown; isHidden: boolean; onClose(): void }): VNode {
  const { title, verb, text, fields = {}, isDangerous, act } = shown;
  const dialog = useRef<HTMLDialogElement>(null);
  const [state, setState] = useState({ isBusy: false, fault: '' });
  const [isTypedIn, setTypedIn] = useState(false);
  const saved = useUnsaved(isTypedIn);
  // A modal dialog would keep the sign-in form from being used, so it stands aside meanwhile, with what was typed.
  useLayoutEffect(() => (isHidden ? dialog.current?.close() : dialog.current?.showModal()), [isHidden]);

  function leave(event: Event): void {
    event.preventDefault();
    if (!isTypedIn || confirm('Drop what you have typed?')) dialog.current?.close();
  }

  async function submit(event: SubmitEvent & { currentTarget: HTMLFormElement }): Promise<void> {
    event.preventDefault();
    if (state.isBusy) return;
    const values = {
      ...Object.fromEntries(Object.keys(fields).map((name) => [name, ''])),
      ...valuesOf(event.currentTarget),
    };
    const file = [...new FormData(event.currentTarget).values()].find((each) => each instanceof File);
    setState({ isBusy: true, fault: '' });
    // The work may lead to another view, which must not ask about this text.
    const restore = saved();
    try {
      const result = await act?.(values, file ?? new File([], ''));
      forgetUnsettled();
      if (typeof result === 'string') toast(result, 'good');
      dialog.current?.close();
    } catch (error) {
      restore();
      setState({ isBusy: false, fault: failureText(error) });
    }
    refresh();
  }

  return (
    <dialog
      ref={dialog}
      aria-label={title}
      onClose={() => isHidden || onClose()}
      onCancel={leave}
      onKeyDown={(event) => event.key === 'Escape' && leave(event)}
    >
      <form
        class="stack"
        onSubmit={submit}
        onInput={({ target }) =>
          target instanceof Element && target.matches('textarea, input[type=text]') && setTypedIn(true)
        }
      >
        <h2>{title}</h2>
        {text && <div>{text}</div>}
        {Object.entries(fields).map(([name, entry]) => (
          <Control key={name} name={name} entry={entry} />
        ))}
        {state.fault && (
          <p class="notice bad" role="alert">
            {state.fault}
          </p>
        )}
        <div class="row end">
          <button type="button" onClick={leave}>
            {verb ? 'Back' : 'Close'}
          </button>
          {verb && (
            <button type="submit" class={isDangerous ? 'primary danger' : 'primary'} aria-busy={state.isBusy}>
              {verb}
            </button>
          )}
        </div>
      </form>
    </dialog>
  );
}

export function Dialogs({ isHidden }: { isHidden: boolean }): VNode {
  const [shown, setShown] = useState<Shown>();
  open = setShown;
  return (
    <>
      {shown && (
        <Dialog
          key={shown}
          shown={shown}
          isHidden={isHidden}
          onClose={() => setShown((now) => (now === shown ? undefined : now))}
        />
      )}
      <Toasts />
    </>
  );
}
