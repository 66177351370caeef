import { auditExplanations } from '../../../lib/displays/audit-messages.ts';
import { jobControlExplanations } from '../../../lib/jcl/explanations.ts';
import { librarianExplanations } from '../../../lib/members/explanations.ts';
import { utilityExplanations } from '../../../lib/records/explanations.ts';
import { explanations } from '../messages.ts';

/** The messages of the console and of what has no commands. Other services tell theirs. */
export const catalogs = {
  Console: explanations,
  Security: auditExplanations,
  'Job control': jobControlExplanations,
  Librarian: librarianExplanations,
  Utilities: utilityExplanations,
};
