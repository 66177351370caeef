export interface Size {
  readonly rows: number;
  readonly columns: number;
}

export interface Device {
  /** The alternate size. Every model can also show `defaultSize`. */
  readonly size: Size;
  /** It takes colour and highlighting. */
  readonly isExtended: boolean;
}

export const defaultSize: Size = { rows: 24, columns: 80 };

const sizes: Record<string, Size> = {
  3: { rows: 32, columns: 80 },
  4: { rows: 43, columns: 80 },
  5: { rows: 27, columns: 132 },
};

/** The client does not speak TN3270, or not correctly. */
export class ProtocolError extends Error {
  override readonly name = 'ProtocolError';
}

/** Of a terminal type such as IBM-3279-4-E. Undefined for one that is no display of the family. */
export function deviceOf(type: string): Device | undefined {
  const [fits, model = '', extended] = /^IBM-(?:327[89]-([2-5])(-E)?|DYNAMIC)(?:@\w*)?$/i.exec(type) ?? [];
  return fits ? { size: sizes[model] ?? defaultSize, isExtended: Boolean(extended) || !model } : undefined;
}
