import type { Reason } from './reasons.ts';

/** The names of gRPC's status codes, so that domain code can refuse without knowing gRPC. */
export const refusalCodes = [
  'OK',
  'CANCELLED',
  'UNKNOWN',
  'INVALID_ARGUMENT',
  'DEADLINE_EXCEEDED',
  'NOT_FOUND',
  'ALREADY_EXISTS',
  'PERMISSION_DENIED',
  'RESOURCE_EXHAUSTED',
  'FAILED_PRECONDITION',
  'ABORTED',
  'OUT_OF_RANGE',
  'UNIMPLEMENTED',
  'INTERNAL',
  'UNAVAILABLE',
  'DATA_LOSS',
  'UNAUTHENTICATED',
] as const;

export type RefusalCode = (typeof refusalCodes)[number];

/** One thing that is wrong in a file or a request. Lines and columns count from 1. */
export interface Fault {
  /** A path such as `actions.0.name`, or an option's name. */
  readonly field?: string | undefined;
  readonly line?: number | undefined;
  readonly column?: number | undefined;
  /** The cause and the remedy, without the place. */
  readonly message: string;
}

/** What a program can know of a refusal without reading its message. The place is that of the first fault. */
export interface RefusalFacts extends Omit<Fault, 'message'> {
  /** One of `reasons`, or one that a newer release has added. */
  readonly reason?: Reason | (string & {}) | undefined;
  /** The message was cut short on its way, and its last line says so. */
  readonly isTruncated?: boolean;
}

interface RefusalOptions extends ErrorOptions, RefusalFacts {
  readonly faults?: readonly Fault[];
}

/** A failure whose message is meant for the user: it gives the cause and the remedy. It crosses gRPC with its facts. */
export class Refusal extends Error {
  override readonly name = 'Refusal';
  readonly code: RefusalCode;
  readonly reason: string;
  readonly field: string | undefined;
  readonly line: number | undefined;
  readonly column: number | undefined;
  readonly isTruncated: boolean;
  /** Every fault, where there is a list of them. The list does not cross gRPC. */
  readonly faults: readonly Fault[];

  constructor(code: RefusalCode, message: string, options: RefusalOptions = {}) {
    super(message, options);
    const { field, line, column } = options.faults?.[0] ?? options;
    this.code = code;
    this.reason = options.reason ?? code;
    this.field = field;
    this.line = line;
    this.column = column;
    this.isTruncated = options.isTruncated ?? false;
    this.faults = options.faults ?? [];
  }
}

export function hasReason(error: unknown, reason: Reason): error is Refusal {
  return error instanceof Refusal && error.reason === reason;
}

export function isRefusal(error: unknown, code: RefusalCode): error is Refusal {
  return error instanceof Refusal && error.code === code;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const passingCodes: readonly RefusalCode[] = [
  'UNAVAILABLE',
  'DEADLINE_EXCEEDED',
  'UNAUTHENTICATED',
  'CANCELLED',
];

/** It is unknown whether the call took effect, and a repeat may go through. */
export function isPassing(error: unknown): boolean {
  return error instanceof Refusal && passingCodes.includes(error.code);
}
