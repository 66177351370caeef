import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Visitor } from '../../lib/contracts/web-calls.ts';

export const VisitorContext = createContext<Visitor>({
  user: '',
  rights: [],
  system: '',
  zone: 'UTC',
  signOnCommand: '',
});

/** `may` only keeps the page from offering what would be refused. The services decide. */
export function useVisitor(): Visitor & { may(right: string): boolean } {
  const visitor = useContext(VisitorContext);
  return { ...visitor, may: (right) => visitor.rights.includes(right) || visitor.rights.includes('ADMIN') };
}
