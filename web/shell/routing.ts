// The URL is the state of a view: its path chooses the view, and its query holds the filters.
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';

/** Views that hold text which is not saved. */
export const unsaved = new Set<object>();

export const mayLeave = (): boolean => unsaved.size === 0 || confirm('Leave without saving your changes?');

/** Asks before the view is left. Returns how to leave without being asked, which in turn returns how to undo that. */
export function useUnsaved(isChanged: boolean): () => () => void {
  const mark = useRef({}).current;
  useLayoutEffect(() => {
    if (isChanged) unsaved.add(mark);
    return () => void unsaved.delete(mark);
  }, [isChanged, mark]);
  return () => {
    const wasChanged = unsaved.delete(mark);
    return () => void (wasChanged && unsaved.add(mark));
  };
}

/** Where the view is, which the browser's Back and Forward leave before they tell. */
let shownHref = location.href;

export function navigate(url: string, replaces = false): void {
  if (!replaces && !mayLeave()) return;
  history[replaces ? 'replaceState' : 'pushState'](null, '', url);
  dispatchEvent(new PopStateEvent('popstate'));
}

export function useUrl(): URL {
  const [, setHref] = useState(location.href);
  useEffect(() => {
    const follow = (): void => setHref(location.href);
    addEventListener('popstate', follow);
    return () => removeEventListener('popstate', follow);
  }, []);
  return new URL(location.href);
}

/** Typing replaces the browser's history entry. With `isStep`, a change adds one, so that Back undoes it. */
export function useQuery(name: string, usual = '', isStep = false): [string, (value: string) => void] {
  const set = (value: string): void => {
    const url = new URL(location.href);
    if (value === usual) url.searchParams.delete(name);
    else url.searchParams.set(name, value);
    navigate(url.href, !isStep);
  };
  return [useUrl().searchParams.get(name) ?? usual, set];
}

/** Names may hold `#`, `@` and `$`. */
export function pathOf(...parts: (string | number)[]): string {
  return `/${parts.map(encodeURIComponent).join('/')}`;
}

/** Whether a part of a path can be the number of a job or a letter. */
export function isNumber(part: string): boolean {
  return /^\d{1,15}$/.test(part);
}

export function followLinks(): void {
  addEventListener('click', (event) => {
    const link = event.target instanceof Element ? event.target.closest('a') : null;
    const isPlain = !(
      event.ctrlKey ||
      event.metaKey ||
      event.shiftKey ||
      event.altKey ||
      event.defaultPrevented
    );
    const href = link?.getAttribute('href');
    if (!href?.startsWith('/') || !isPlain || link?.hasAttribute('download')) return;
    event.preventDefault();
    link?.closest('dialog')?.close();
    navigate(href);
  });
  addEventListener(
    'popstate',
    ({ isTrusted }) => {
      if (isTrusted && !mayLeave()) history.pushState(null, '', shownHref);
      shownHref = location.href;
    },
    { capture: true },
  );
  addEventListener('beforeunload', (event) => unsaved.size > 0 && event.preventDefault());
}
