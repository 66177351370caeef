import { choiceOf, numberOf } from '../../../lib/editing/operands.ts';
import { checkedTitle } from '../libraries/places.ts';
import {
  commandLevelOf,
  existingUser,
  loadUser,
  requireCommandLevel,
  userKey,
  userLimitsMax,
} from '../people/users.ts';
import { display } from '../sessions/sessions.ts';
import { fields, type Verb } from './verb.ts';

const limitKeywords = {
  logLimit: 'LOG',
  mailLimit: 'MAIL',
  sizeLimit: 'SIZE',
  groupsMax: 'GROUPS',
  sessionsMax: 'SESSIONS',
} as const;

export const userVerbs: Verb[] = [
  {
    name: 'INQUIREU',
    syntax: '[user]',
    summary: "Shows your user record, or for ADM another's.",
    words: [0, 1],
    async run(terminal, { words: [given] }) {
      const { editor, principal, parts } = terminal;
      const isOwn = !given || given.toUpperCase() === principal.name;
      if (!isOwn) requireCommandLevel(principal, parts.user, 'ADM', 'INQUIREU for another user');
      const name = isOwn ? principal.name : await existingUser(editor, given);
      const user = await loadUser(editor.store, name);
      return display(
        terminal,
        `DISP -> INQUIREU ${name}`,
        fields({
          USER: name,
          NAME: user.fullName,
          'LOG LIMIT': user.logLimit,
          'MAIL LIMIT': user.mailLimit,
          'SIZE LIMIT': user.sizeLimit,
          'COMMAND SECURITY': isOwn ? commandLevelOf(principal, user) : user.commandLevel,
          'MAX GROUPS': user.groupsMax,
          'MAX SESSIONS': user.sessionsMax,
        }),
      );
    },
  },
  {
    name: 'ALTERU',
    syntax: "user[,NAME='text'][,LOG=n][,MAIL=n][,SIZE=n][,GROUPS=n][,SESSIONS=n][,CMDSEC=USER|EXTU|OPER]",
    summary: "Changes a user's record. `opsframe user` makes users.",
    words: [1, 1],
    keywords: ['NAME', 'CMDSEC', ...Object.values(limitKeywords)],
    level: 'ADM',
    async run(terminal, { words: [given = ''], keywords }) {
      const name = await existingUser(terminal.editor, given);
      await terminal.commit(async (transaction) => {
        const user = await loadUser(transaction, name);
        for (const field of ['logLimit', 'mailLimit', 'sizeLimit', 'groupsMax', 'sessionsMax'] as const) {
          const value = keywords[limitKeywords[field]];
          if (value !== undefined)
            user[field] = numberOf(value, 0, userLimitsMax[field]) || userLimitsMax[field];
        }
        if (keywords.CMDSEC !== undefined)
          user.commandLevel = choiceOf(keywords.CMDSEC, ['USER', 'EXTU', 'OPER']);
        transaction.put(userKey(name), { ...user, fullName: checkedTitle(keywords.NAME ?? user.fullName) });
      });
      return `${name} is altered`;
    },
  },
];
