import { Refusal, type RefusalCode } from '../platform/refusal.ts';

export { messageOf } from '../platform/refusal.ts';

/** Exit statuses. Those of Opsframe itself lie above every status that stands for a job's return code. */
export const exitStatus = {
  returnCodeMax: 250,
  jobFailed: 251,
  refused: 252,
  unreachable: 253,
  denied: 254,
} as const;

const statusOfRefusal: Partial<Record<RefusalCode, number>> = {
  UNAVAILABLE: exitStatus.unreachable,
  DEADLINE_EXCEEDED: exitStatus.unreachable,
  UNAUTHENTICATED: exitStatus.denied,
  PERMISSION_DENIED: exitStatus.denied,
};

/** Something the user can put right. The message gives the cause and the remedy. */
export class Failure extends Error {
  readonly status: number;

  constructor(message: string, status: number = exitStatus.refused) {
    super(message);
    this.status = status;
  }
}

export function statusForError(error: unknown): number {
  if (error instanceof Failure) return error.status;
  return (error instanceof Refusal && statusOfRefusal[error.code]) || exitStatus.refused;
}

/** The `code` of a system or gRPC error. */
export function codeOf(error: unknown): unknown {
  return error instanceof Error && 'code' in error ? error.code : undefined;
}
