import { useEffect, useRef, useState } from 'preact/hooks';
import { api } from '../../api/services.ts';

const blockLines = 200;
const blocksMax = 50;
const scrollPauseMs = 30;

/** The lines from `first` to `last`, counted from 1, as far as they have come. Only blocks near them are kept. */
export function useLines(
  number: number,
  version: string,
  first: number,
  last: number,
): { lineAt(line: number): string | undefined; error: unknown } {
  const blocks = useRef(new Map<number, { lines: string[]; version: string }>()).current;
  const [state, setState] = useState<{ error?: unknown }>({});
  const [from, to] = [Math.floor((first - 1) / blockLines), Math.floor((last - 1) / blockLines)];

  useEffect(() => {
    const fetchBlock = async (block: number): Promise<void> => {
      const known = blocks.get(block);
      // The last line of a listing that grows may have been cut short.
      if (
        known &&
        (known.version === version ||
          (known.lines.length === blockLines && blocks.get(block + 1)?.lines.length))
      )
        return;
      const { lines } = await api.web.readLines({ number, first: block * blockLines + 1, count: blockLines });
      blocks.delete(block);
      blocks.set(block, { lines, version });
      if (blocks.size > blocksMax) blocks.delete(blocks.keys().next().value ?? 0);
      setState({});
    };
    const timer = setTimeout(() => {
      for (let block = from; block <= to; block++)
        fetchBlock(block).catch((error: unknown) => setState({ error }));
    }, scrollPauseMs);
    return () => clearTimeout(timer);
  }, [blocks, number, version, from, to]);

  return {
    lineAt: (line) => blocks.get(Math.floor((line - 1) / blockLines))?.lines[(line - 1) % blockLines],
    error: state.error,
  };
}
