const gramLength = 4;
const slotCount = 2 ** 16;

/** Four characters, a byte of each, as one number. */
const shifted = (gram: number, code: number): number => (gram << 8) | (code & 0xff);
const slotOf = (gram: number): number => Math.imul(gram, 0x9e3779b1) >>> 16;

function slotsOf(text: string): number[] {
  const slots: number[] = [];
  for (let index = 0, gram = 0; index < text.length; index++) {
    gram = shifted(gram, text.charCodeAt(index));
    if (index >= gramLength - 1) slots.push(slotOf(gram));
  }
  return slots;
}

/**
 * Tells in one pass over a text which of many literals it might hold. Each literal is filed under the
 * four of its characters that the fewest others share.
 */
export class LiteralIndex {
  private readonly used = new Uint8Array(slotCount);
  private readonly bySlot = new Map<number, number[]>();
  /** Those too short to file. */
  private readonly always: number[] = [];

  constructor(literals: readonly string[]) {
    const slots = literals.map(slotsOf);
    const shares = new Uint32Array(slotCount);
    for (const slot of slots.flat()) shares[slot] = (shares[slot] ?? 0) + 1;

    for (const [position, own] of slots.entries()) {
      const [rarest] = own.sort((one, other) => (shares[one] ?? 0) - (shares[other] ?? 0));
      if (rarest === undefined) {
        this.always.push(position);
        continue;
      }
      this.used[rarest] = 1;
      this.bySlot.set(rarest, [...(this.bySlot.get(rarest) ?? []), position]);
    }
  }

  /** Positions in the list of literals, in order. */
  candidates(text: string): readonly number[] {
    const { used } = this;
    let found: Set<number> | undefined;
    for (let index = 0, gram = 0; index < text.length; index++) {
      gram = shifted(gram, text.charCodeAt(index));
      if (used[slotOf(gram)] === 0) continue;
      found ??= new Set(this.always);
      for (const position of this.bySlot.get(slotOf(gram)) ?? []) found.add(position);
    }
    return found ? [...found].sort((one, other) => one - other) : this.always;
  }
}
