import { memberBytes, putMember, whole } from '../../lib/client/library-calls.ts';
import { EditorServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { HistoryServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/history.ts';
import { MailServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/mail.ts';
import {
  Input,
  ReturnCode,
  SessionServiceService,
} from '../../lib/contracts/gen/opsframe/editor/v1/session.ts';

/** Takes LIBRARY.MEMBER.TYPE or LIBRARY.SUBLIB.MEMBER.TYPE. */
export function named(text: string) {
  const parts = text.split('.');
  const [name, type] = parts.splice(-2);
  return { sublibrary: parts.join('.'), name, type };
}

/** A user at one terminal. `where` is the service, or one replica's address. */
export function terminalOf(user, terminal = 'MAIN', where = 'editor') {
  const sessions = user.connect(SessionServiceService, where);
  const editor = user.connect(EditorServiceService, where);

  async function enter(commands: string, more = {}) {
    const input = Input.create({ terminal, commands, rows: 200, columns: 200, ...more });
    const { returnCode, screen, output } = await sessions.enter(
      { input, echo: false, signOff: false },
      { outageMsMax: 30_000 },
    );
    const lines = screen.rows.filter(({ marker }) => !marker).map(({ text }) => text);
    return { ...screen, code: ReturnCode[returnCode], output: output.join('\n'), text: lines.join('\n') };
  }

  return {
    sessions,
    editor,
    history: user.connect(HistoryServiceService, where),
    mail: user.connect(MailServiceService, where),
    enter,
    async ok(commands: string, more = {}) {
      const answer = await enter(commands, more);
      if (answer.code !== 'OK') throw new Error(`${answer.code} ${answer.message}`);
      return answer;
    },
    /** The return code and the message. */
    fails: (commands: string, more = {}) =>
      enter(commands, more).then(({ code, message }) => `${code} ${message}`),
    async put(name: string, content: string | string[] | Buffer, more = {}) {
      const bytes = Buffer.from(Array.isArray(content) ? `${content.join('\n')}\n` : content);
      const header = { name: named(name), sizeBytes: bytes.length, replace: true, define: true, ...more };
      return (await putMember(editor, header, () => [bytes])).member;
    },
    async read(name: string, revision = 0) {
      const { revisions } = await editor.listRevisions({
        name: named(name),
        pageToken: revision ? String(revision) : '',
      });
      return whole(() => memberBytes(editor, revisions[0]));
    },
  };
}
