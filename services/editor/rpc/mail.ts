import { z } from 'zod';
import type { Mail, MailServiceService } from '../../../lib/contracts/gen/opsframe/editor/v1/mail.ts';
import { checkedUserName } from '../../../lib/platform/auth/principal.ts';
import type { Handlers } from '../../../lib/platform/rpc/handlers.ts';
import type { Editor } from '../editor.ts';
import { deliverDueNotes } from '../people/calendar.ts';
import { deleteMail, deliver, type Envelope, loadMailbox, mailRecord, openMail } from '../people/mail.ts';
import { existingUser } from '../people/users.ts';

function mailMessage({ at, lines = [], ...envelope }: Envelope & { lines?: string[] }): Mail {
  return { ...envelope, time: new Date(at), lines };
}

export function mailHandlers(editor: Editor): Handlers<typeof MailServiceService> {
  const { store, transactions } = editor;
  const answer = z.null();
  return {
    async sendMail({ requestId: id, user: given, subject, lines }, call) {
      const user = await existingUser(editor, given);
      await transactions.run(call, { operation: 'SendMail', id, answer }, (change) =>
        deliver(change, user, [{ sender: call.principal.name, subject, lines }]),
      );
      return {};
    },

    async listMail(_request, call) {
      await deliverDueNotes(editor, call);
      return { mail: (await loadMailbox(store, call.principal.name)).mail.map(mailMessage) };
    },

    async openMail({ number }, call) {
      const request = { operation: 'OpenMail', id: '', answer: mailRecord };
      return {
        mail: mailMessage(await transactions.run(call, request, (change) => openMail(change, number))),
      };
    },

    async deleteMail({ requestId: id, number }, call) {
      await transactions.run(call, { operation: 'DeleteMail', id, answer }, (change) =>
        deleteMail(change, number),
      );
      return {};
    },

    async deliverNotice({ requestId: id, user, lines }, call) {
      await transactions.run(call, { operation: 'DeliverNotice', id, answer }, (change) =>
        deliver(change, checkedUserName(user), [{ sender: '*CONSOLE', lines }]),
      );
      return {};
    },
  };
}
