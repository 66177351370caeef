// What starts a change, and tells how it went.
import type { ComponentChildren, VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { download, forgetUnsettled, isUnsettled, messageOf } from '../api/transport.ts';
import { refresh } from './loading.tsx';
import { toast } from './toasts.tsx';

export function failureText(error: unknown): string {
  const doubt = ' It is not known whether that took effect. Try again: it takes effect only once.';
  return messageOf(error) + (isUnsettled(error) ? doubt : '');
}

/**
 * Drops the second click of a double click on any button. By then the first may have done its work, and another
 * button, such as the next prompt's, may have moved under the pointer.
 */
export function ignoreDoubleClicks(): void {
  const drop = (event: MouseEvent): void => {
    if (event.detail < 2 || !(event.target instanceof Element)) return;
    if (!event.target.closest('button:not([data-repeats])')) return;
    event.preventDefault();
    event.stopPropagation();
  };
  addEventListener('click', drop, { capture: true });
}

/** Does a change. A text that it gives is shown, as is its failure, and then the views read again. */
export async function perform(act: () => unknown): Promise<void> {
  try {
    const pending = act();
    if (!(pending instanceof Promise)) return;
    const result: unknown = await pending;
    forgetUnsettled();
    if (typeof result === 'string') toast(result, 'good');
  } catch (error) {
    toast(failureText(error), 'bad');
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
  /** It changes nothing, and quick clicks each count, as on Next. */
  repeats?: boolean;
  children: ComponentChildren;
}

/** A second click while its work goes on does nothing. */
export function Button({ act, style, disabled, label, repeats, children }: ButtonProps): VNode {
  const [isBusy, setBusy] = useState(false);
  const once = usePerform(setBusy);
  return (
    <button
      type="button"
      class={style}
      disabled={disabled}
      aria-label={label}
      data-repeats={repeats}
      aria-busy={isBusy}
      onClick={() => once(act)}
    >
      {children}
    </button>
  );
}

/** A link to a file of the gateway. A refusal is shown, not saved. */
export function Download({
  href,
  style = 'button',
  children,
}: {
  href: string;
  style?: string;
  children: ComponentChildren;
}): VNode {
  const save = (event: MouseEvent): void => {
    event.preventDefault();
    if (event.detail < 2) download(href).catch((error: unknown) => toast(messageOf(error), 'bad'));
  };
  return (
    <a class={style} href={href} download onClick={save}>
      {children}
    </a>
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
