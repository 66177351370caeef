// What starts a change, and tells how it went.
import type { ComponentChildren, VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { messageOf } from '../api/transport.ts';
import { refresh } from './loading.tsx';
import { toast } from './toasts.tsx';

/** Does a change. A text that it gives is shown, as is its failure, and then the views read again. */
export async function perform(act: () => unknown): Promise<void> {
  try {
    const pending = act();
    if (!(pending instanceof Promise)) return;
    const result: unknown = await pending;
    if (typeof result === 'string') toast(result, 'good');
  } catch (error) {
    toast(messageOf(error), 'bad');
  }
  refresh();
}

/** A `perform` that does nothing while its last work goes on, so that a double click changes things once. */
export function usePerform(showBusy?: (isBusy: boolean) => void): (act: () => unknown) => Promise<void> {
  const isBusy = useRef(false);
  return async (act) => {
    if (isBusy.current) return;
    isBusy.current = true;
    showBusy?.(true);
    await perform(act);
    isBusy.current = false;
    showBusy?.(false);
  };
}

interface ButtonProps {
  act(): unknown;
  style?: 'primary' | 'danger' | 'link';
  disabled?: boolean;
  label?: string;
  children: ComponentChildren;
}

/** A second click while its work goes on does nothing. */
export function Button({ act, style, disabled, label, children }: ButtonProps): VNode {
  const [isBusy, setBusy] = useState(false);
  const once = usePerform(setBusy);
  return (
    <button
      type="button"
      class={style}
      disabled={disabled}
      aria-label={label}
      aria-busy={isBusy}
      onClick={() => once(act)}
    >
      {children}
    </button>
  );
}

interface FormProps {
  act(): unknown;
  class: string;
  children: ComponentChildren;
}

/** As a Button, for fields that Enter submits. */
export function Form({ act, ...rest }: FormProps): VNode {
  const once = usePerform();
  return (
    <form
      {...rest}
      onSubmit={(event) => {
        event.preventDefault();
        void once(act);
      }}
    />
  );
}
