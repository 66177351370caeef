import { useEffect, useState } from 'preact/hooks';
import { api, streams } from '../../api/services.ts';
import { isCode, messageOf, pause } from '../../api/transport.ts';
import { type Record as LogRecord, View } from '../../gen/opsframe/canzlog/v1/canzlog.ts';

const recentCount = 100;
const keptMax = 500;
/** However fast messages come, the page is drawn only this often. */
const drawEveryMs = 150;
const retryMs = 1000;

export interface Following {
  readonly records: readonly LogRecord[];
  readonly isLoaded: boolean;
  /** Why it is not live. */
  readonly fault: string;
}

/** The newest records. After a break it goes on from the last one that it has, so none is missed or repeated. */
export function useFollowing(filterName: string): Following {
  const [shown, setShown] = useState<Following>({ records: [], isLoaded: false, fault: '' });

  useEffect(() => {
    const leaving = new AbortController();
    const filter = { view: View.LIVE, filterName: filterName || undefined };
    let state: Following = { records: [], isLoaded: false, fault: '' };
    let afterSequence: number | undefined;
    const drawing = setInterval(() => setShown(state), drawEveryMs);

    async function follow(): Promise<void> {
      if (afterSequence === undefined) {
        const { records, lastSequence } = await api.canzlog.search({
          filter: { ...filter, view: View.CONSOLE },
          backward: true,
          pageSize: recentCount,
        });
        afterSequence = lastSequence;
        state = { records, isLoaded: true, fault: '' };
      }
      const onOpen = (): void => {
        state = { ...state, fault: '' };
      };
      for await (const { records } of streams.canzlog.follow(
        { filter, afterSequence },
        leaving.signal,
        onOpen,
      )) {
        afterSequence = records.at(-1)?.sequence ?? afterSequence;
        state = { ...state, records: [...state.records, ...records].slice(-keptMax) };
        // A stream that never runs dry would otherwise keep the keyboard waiting.
        if (records.length > recentCount) await pause(0);
      }
    }

    void (async () => {
      while (!leaving.signal.aborted) {
        const startedAt = performance.now();
        const error = await follow().catch((thrown: unknown) => thrown);
        // A stream ends with its token every few minutes, which is no news.
        if (isCode(error, 'UNAVAILABLE') && performance.now() - startedAt > 5 * retryMs) continue;
        state = { ...state, fault: messageOf(error ?? 'The log has ended its stream.') };
        await pause(retryMs);
      }
    })();
    return () => {
      leaving.abort();
      clearInterval(drawing);
    };
  }, [filterName]);

  return shown;
}
