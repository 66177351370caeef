import type { VNode } from 'preact';
import { useState } from 'preact/hooks';

type Toast = { text: string; tone: 'good' | 'bad' };

const goodNewsMs = 5000;

let show: (toast: Toast) => void = () => undefined;

export function toast(text: string, tone: Toast['tone']): void {
  show({ text, tone });
}

/** Bad news stays until it is closed, or the next comes. */
export function Toasts(): VNode {
  const [shown, setShown] = useState<Toast>();
  show = (next) => {
    setShown(next);
    if (next.tone === 'good')
      setTimeout(() => setShown((now) => (now === next ? undefined : now)), goodNewsMs);
  };
  return (
    <div class="toasts" role="status">
      {shown && (
        <p class={`notice ${shown.tone}`}>
          {shown.text}{' '}
          <button type="button" class="link" onClick={() => setShown(undefined)}>
            Close
          </button>
        </p>
      )}
    </div>
  );
}
