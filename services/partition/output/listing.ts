import { Disposition } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import type { Listing } from '../../../lib/contracts/gen/opsframe/power/v1/work.ts';
import type { ListAttributes } from '../../../lib/jcl/jecl/attributes.ts';

const dispositions = {
  D: Disposition.DELETE,
  H: Disposition.HOLD,
  K: Disposition.KEEP,
  L: Disposition.LEAVE,
};

/** The operands of a LST or PUN card as POWER takes them. */
export function listingOf(card: ListAttributes, linesPerPage: number): Listing {
  const { name = '', discard = false, submit = false, purgeReturnCode, expireHours } = card;
  const disposition = submit ? card.submitDisposition : card.disposition;
  const attributes = {
    class: card.class,
    priority: card.priority,
    disposition: disposition && dispositions[disposition],
    user: card.user,
    form: card.form,
    copies: card.copies,
    destination: card.destination && { node: card.destination.node ?? '', user: card.destination.user ?? '' },
  };
  return { name, attributes, purgeReturnCode, discard, submit, expireHours, linesPerPage };
}
