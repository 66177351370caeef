import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../api/transport.ts';

export interface Load<T> {
  readonly value?: T | undefined;
  readonly error?: unknown;
}

/** Has every view read its data again, after a change. */
export function refresh(): void {
  dispatchEvent(new Event('refresh'));
}

/** Reads when `inputs` change, after each change that the user makes, and every `everyMs` while the page is seen. */
export function useLoad<T>(read: () => Promise<T>, inputs: readonly unknown[], everyMs = 0): Load<T> {
  const [load, setLoad] = useState<Load<T>>({});
  const latest = useRef(read);
  latest.current = read;
  const key = JSON.stringify(inputs);

  useEffect(() => {
    let turn = 0;
    let timer: number | undefined;
    const run = async (): Promise<void> => {
      const own = ++turn;
      clearTimeout(timer);
      const result = await latest.current().then(
        (value) => () => ({ value }),
        (error: unknown) => (before: Load<T>) => ({ value: own > 1 ? before.value : undefined, error }),
      );
      if (own !== turn) return;
      setLoad(result);
      if (everyMs) timer = setTimeout(run, document.hidden ? Math.max(everyMs, 20_000) : everyMs);
    };
    const onSeen = (): unknown => everyMs && !document.hidden && run();
    void run();
    addEventListener('refresh', run);
    document.addEventListener('visibilitychange', onSeen);
    return () => {
      turn = Number.NaN;
      clearTimeout(timer);
      removeEventListener('refresh', run);
      document.removeEventListener('visibilitychange', onSeen);
    };
  }, [key, everyMs]);
  return load;
}

/** A value once it has stopped changing, for what follows the user's typing. */
export function useSettled<T>(value: T, pauseMs = 250): T {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), pauseMs);
    return () => clearTimeout(timer);
  }, [value, pauseMs]);
  return settled;
}

export function Loaded<T>({
  load,
  children,
}: {
  load: Load<T>;
  children: (value: T) => ComponentChildren;
}): VNode {
  const { value, error } = load;
  return (
    <>
      {error !== undefined && (
        <p class="notice bad" role="alert">
          {messageOf(error)} {value !== undefined && 'What is shown may be out of date. '}
          <button type="button" class="link" onClick={refresh}>
            Try again
          </button>
        </p>
      )}
      {value === undefined
        ? error === undefined && (
            <p class="empty loading" role="status">
              Loading…
            </p>
          )
        : children(value)}
    </>
  );
}
