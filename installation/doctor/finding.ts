export interface Finding {
  readonly check: string;
  readonly state: 'ok' | 'warning' | 'failed';
  readonly text: string;
  readonly remedy?: string;
}

export type Result = Omit<Finding, 'check'>;

export interface Check {
  readonly name: string;
  /** What to do if it throws. */
  readonly remedy: string;
  /** Undefined where it does not apply. */
  run(): Result | undefined | Promise<Result | undefined>;
}

export const ok = (text: string): Result => ({ state: 'ok', text });
export const warning = (text: string, remedy: string): Result => ({ state: 'warning', text, remedy });
export const failed = (text: string, remedy: string): Result => ({ state: 'failed', text, remedy });
