/** What a PICTURE and a USAGE say of an elementary item's bytes. */
import { RecordError } from '../format.ts';

/** `zoned` has a digit in each byte and `packed` two. `native` is COMP-5, in the machine's own byte order. */
export type Storage = 'text' | 'zoned' | 'packed' | 'binary' | 'native' | 'float' | 'national';

export interface FieldType {
  readonly storage: Storage;
  readonly bytes: number;
  readonly digits: number;
  /** The digits after the decimal point. P symbols can make it negative. */
  readonly scale: number;
  readonly sign: 'none' | 'trailing' | 'leading' | 'trailing separate' | 'leading separate';
}

export interface SignClause {
  readonly leading: boolean;
  readonly separate: boolean;
}

const usageNames: [Storage | 'single' | 'double' | 'address', string][] = [
  ['zoned', 'DISPLAY'],
  ['packed', 'COMP-3 PACKED-DECIMAL'],
  ['binary', 'COMP COMP-4 BINARY'],
  ['native', 'COMP-5'],
  ['single', 'COMP-1'],
  ['double', 'COMP-2'],
  ['national', 'NATIONAL DISPLAY-1'],
  ['address', 'INDEX POINTER'],
];
const usages = new Map(usageNames.flatMap(([usage, names]) => names.split(' ').map((name) => [name, usage])));

function usageOf(word: string): (typeof usageNames)[number][0] | undefined {
  return usages.get(word.replace('COMPUTATIONAL', 'COMP'));
}

export function isUsage(word: string): boolean {
  return usageOf(word) !== undefined;
}

function bytesOf(storage: Storage, digits: number): number {
  if (storage === 'zoned') return digits;
  if (storage === 'packed') return (digits >> 1) + 1;
  if (digits <= 4) return 2;
  return digits <= 9 ? 4 : 8;
}

function scaleOf(symbols: string): number {
  if (/^S?V?P/.test(symbols)) return symbols.replace(/[SV]/g, '').length;
  if (/PV?$/.test(symbols)) return -symbols.replace(/[^P]/g, '').length;
  return symbols.split('V')[1]?.length ?? 0;
}

export function fieldTypeOf(
  picture: string | undefined,
  usageWord = 'DISPLAY',
  sign?: SignClause,
): FieldType {
  const usage = usageOf(usageWord) ?? 'zoned';
  const unsigned = { digits: 0, scale: 0, sign: 'none' } as const;
  if (usage === 'single' || usage === 'double')
    return { ...unsigned, storage: 'float', bytes: usage === 'single' ? 4 : 8 };
  if (usage === 'address') return { ...unsigned, storage: 'binary', bytes: 4, digits: 9 };
  if (picture === undefined) throw new RecordError('it has neither a PICTURE nor items below it: add one');

  const symbols = picture.replace(/(.)\(0*([1-9]\d{0,4})\)/g, (_, symbol, count) =>
    symbol.repeat(Number(count)),
  );
  if (!/^([-+*$.,/09ABEGNPSVXZ£€]|CR|DB)+$/.test(symbols))
    throw new RecordError(`${picture.slice(0, 30)} is not a PICTURE: correct it`);
  const positions = symbols.replace(/[SVP]/g, '').length;
  if (usage === 'national' || /[NG]/.test(symbols))
    return { ...unsigned, storage: 'national', bytes: 2 * positions };
  if (!/^S?[9VP]+$/.test(symbols)) {
    if (usage !== 'zoned') throw new RecordError(`${usageWord} needs a numeric PICTURE: correct one of them`);
    return { ...unsigned, storage: 'text', bytes: positions };
  }

  if (positions > (usage === 'binary' || usage === 'native' ? 18 : 38) || positions === 0)
    throw new RecordError(`${picture.slice(0, 30)} has too many digits, or none: correct it`);
  const type = {
    storage: usage,
    bytes: bytesOf(usage, positions),
    digits: positions,
    scale: scaleOf(symbols),
  };
  if (!symbols.startsWith('S')) return { ...type, sign: 'none' };
  if (usage !== 'zoned' || !sign) return { ...type, sign: 'trailing' };
  const place = sign.leading ? 'leading' : 'trailing';
  return sign.separate
    ? { ...type, bytes: type.bytes + 1, sign: `${place} separate` }
    : { ...type, sign: place };
}
