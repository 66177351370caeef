import { ZodError } from 'zod';

/** Says why stored text could not be read. It quotes none of the text, which may be a user's. */
export function causeOfUnreadable(error: unknown): string {
  const [issue] = error instanceof ZodError ? error.issues : [];
  if (!issue) return 'it is not JSON';
  return `${issue.path.join('.') || 'its content'} is missing or wrong`;
}
