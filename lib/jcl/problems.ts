/** A place in a deck. Both count from 1. */
export interface Place {
  line: number;
  column: number;
}

export interface Problem extends Place {
  severity: 'error' | 'warning';
  /** The cause and the remedy. */
  message: string;
  /** An error in JECL, or one that keeps the deck from being cut into jobs. POWER refuses only these. */
  jecl?: true;
}

export const problemsMax = 100;

const excerptLengthMax = 40;

/** Collects the first `problemsMax` problems. Graver ones push others out, so that none goes unnoticed. */
export class Problems {
  private readonly refusals: Problem[] = [];
  private readonly errors: Problem[] = [];
  private readonly warnings: Problem[] = [];

  /** Reading on would change nothing. */
  get full(): boolean {
    return this.refusals.length >= problemsMax;
  }

  get hasErrors(): boolean {
    return this.refusesDeck || this.errors.length > 0;
  }

  get refusesDeck(): boolean {
    return this.refusals.length > 0;
  }

  /** The reader passes `jecl: false` for what it finds in job control statements. */
  error({ line, column }: Place, message: string, { jecl } = { jecl: true }): void {
    const kept = jecl ? this.refusals : this.errors;
    if (kept.length < problemsMax)
      kept.push({ line, column, severity: 'error', message, ...(jecl && { jecl }) });
  }

  warn({ line, column }: Place, message: string): void {
    if (this.warnings.length < problemsMax)
      this.warnings.push({ line, column, severity: 'warning', message });
  }

  list(): Problem[] {
    return [...this.refusals, ...this.errors, ...this.warnings]
      .slice(0, problemsMax)
      .sort((one, other) => one.line - other.line || one.column - other.column);
  }
}

/**
 * Hides all that follows `PWD=`, `PASSWORD=` or SLI's `ICCF=(member,`, since a wrong card does not show
 * where a password ends.
 */
export function withoutPassword(text: string): string {
  return text.replace(/\b((?:PWD|PASSWORD)\s*=|ICCF\s*=\s*\([^,)]{0,80},).*/is, '$1********');
}

/** A user's text made fit for a message: short, and with invisible characters spelled out. */
export function excerpt(text: string): string {
  const short = text.length > excerptLengthMax ? `${text.slice(0, excerptLengthMax)}...` : text;
  return short.replace(/(?! )[\p{C}\p{Z}]/gu, (character) => {
    const code = character.codePointAt(0) ?? 0;
    return `<U+${code.toString(16).toUpperCase().padStart(4, '0')}>`;
  });
}
