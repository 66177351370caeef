import type { ComponentChildren, VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { messageOf } from '../api/transport.ts';
import { refresh } from './loading.tsx';
import { toast } from './toasts.tsx';

export function Field({
  label,
  hint,
  children,
}: {
  label: string;
  hint?: ComponentChildren;
  children: ComponentChildren;
}): VNode {
  return (
    <div class="field">
      {/* biome-ignore lint/a11y/noLabelWithoutControl: the control is among the children */}
      <label>
        <span>{label}</span>
        {children}
      </label>
      {hint && <small class="quiet">{hint}</small>}
    </div>
  );
}

export function valuesOf(form: HTMLFormElement): Record<string, string> {
  const data = new FormData(form);
  return Object.fromEntries([...data.keys()].map((name) => [name, data.getAll(name).join()]));
}

export type State = readonly [value: string, set: (value: string) => void];

export function Input({
  state: [value, set],
  ...rest
}: {
  state: State;
  placeholder?: string;
  class?: string;
  disabled?: boolean;
}): VNode {
  return (
    <input {...rest} value={value} spellcheck={false} onInput={(event) => set(event.currentTarget.value)} />
  );
}

export function Search({ label, state: [value, set] }: { label: string; state: State }): VNode {
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      value={value}
      spellcheck={false}
      onInput={(event) => set(event.currentTarget.value)}
    />
  );
}

/** `options` are names and their values, in order. */
export function Choice({
  label,
  state: [value, set],
  options,
}: {
  label?: string;
  state: State;
  options: Record<string, string>;
}): VNode {
  return (
    <select aria-label={label} value={value} onChange={(event) => set(event.currentTarget.value)}>
      {Object.entries(options).map(([name, each]) => (
        <option key={each} value={each}>
          {name}
        </option>
      ))}
    </select>
  );
}

export function Tick({
  label,
  isOn,
  set,
}: {
  label: string;
  isOn: boolean;
  set(isOn: boolean): void;
}): VNode {
  return (
    <label class="tick-label">
      <input type="checkbox" checked={isOn} onChange={(event) => set(event.currentTarget.checked)} />
      {label}
    </label>
  );
}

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

/** `PAY` finds the names that start so. */
export function startsOf(text: string): string {
  const name = text.trim().toUpperCase();
  return name && !name.endsWith('*') && name.length < 8 ? `${name}*` : name;
}
