import type { ComponentChildren, VNode } from 'preact';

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

export function requireSamePasswords(password: string | undefined, again: string | undefined): void {
  if (password !== again) throw new Error('The two passwords differ. Type them again.');
}
