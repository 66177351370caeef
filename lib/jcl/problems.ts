/** A place in a deck. Both count from 1. */
export interface Place {
  line: number;
  column: number;
}

export interface Problem extends Place {
  severity: 'error' | 'warning';
  /** The cause and the remedy. */
  message: string;
}

export const problemsMax = 100;

const excerptLengthMax = 40;

/** Collects the first `problemsMax` problems. Errors push warnings out, so that none goes unnoticed. */
export class Problems {
  private readonly errors: Problem[] = [];
  private readonly warnings: Problem[] = [];

  get full(): boolean {
    return this.errors.length >= problemsMax;
  }

  get hasErrors(): boolean {
    return this.errors.length > 0;
  }

  error({ line, column }: Place, message: string): void {
    if (!this.full) this.errors.push({ line, column, severity: 'error', message });
  }

  warn({ line, column }: Place, message: string): void {
    if (this.warnings.length < problemsMax)
      this.warnings.push({ line, column, severity: 'warning', message });
  }

  list(): Problem[] {
    return [...this.errors, ...this.warnings]
      .slice(0, problemsMax)
      .sort((one, other) => one.line - other.line || one.column - other.column);
  }
}

/** A user's text made fit for a message: short, and with invisible characters spelled out. */
export function excerpt(text: string): string {
  const short = text.length > excerptLengthMax ? `${text.slice(0, excerptLengthMax)}...` : text;
  return short.replace(/(?! )[\p{C}\p{Z}]/gu, (character) => {
    const code = character.codePointAt(0) ?? 0;
    return `<U+${code.toString(16).toUpperCase().padStart(4, '0')}>`;
  });
}
