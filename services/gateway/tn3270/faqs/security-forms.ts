// The panels of a user and of a profile.
import { flag, number, type RecordField, type RecordForm, text, words } from '../dialogs/record-form.ts';

export const rights = ['SUBMIT', 'HOST', 'OPERATOR', 'LOG', 'EXEC', 'NOPASS', 'TRANSFER', 'ADMIN'] as const;

const meanings: Record<(typeof rights)[number], string> = {
  SUBMIT: 'Y: submits and schedules jobs.',
  HOST: 'Y: runs and catalogs native code.',
  OPERATOR: "Y: operates the system and everyone's jobs.",
  LOG: "Y: may use the scheduler's LOG and NOLOG.",
  EXEC: "Y: schedules the site's execs.",
  NOPASS: 'Y: schedules for others with no password.',
  TRANSFER: 'Y: gives requests another owner.',
  ADMIN: 'Y: may do everything.',
};

const userFields: RecordField[] = [
  text('profile', 'Profile', 8, 'It narrows the rights below.'),
  {
    ...text('password', 'New password', 54, 'It does not show. Empty leaves the password as it is.'),
    hidden: true,
  },
  { ...text('verify', 'New password again', 54, 'The same as above.'), hidden: true },
  ...rights.map((name) => flag(name, name, meanings[name])),
];

const name = text('name', 'Name', 8, '1 to 8 letters, digits or $#@.');
const help = 'A change takes effect at once, also for a user who is signed on.';

export const newUserForm: RecordForm = { title: 'NEW USER', help, fields: [name, ...userFields] };
export const userForm: RecordForm = {
  title: 'USER',
  help,
  fields: [...userFields, flag('revoked', 'Revoked', 'Y: cannot sign on.')],
};

function allowed(path: string, label: string, what: string): RecordField[] {
  return [
    words(`${path}.allow`, label, 54, `${what} Empty allows all.`),
    words(`${path}.deny`, '  but not', 54, `${what} These are refused.`),
  ];
}

function grant(index: number): RecordField[] {
  return [
    words(`queues.${index}.actions`, `Queue grant ${index + 1}`, 18, 'Of DISPLAY, ALTER and EDIT.'),
    text(`queues.${index}.queue`, '  queue', 3, 'RDR, LST, PUN or XMT. Empty is any.'),
    text(`queues.${index}.classes`, '  classes', 36, 'One character for each class. Empty is any.'),
    text(`queues.${index}.job`, '  job', 9, 'A name, or the start of names and *.'),
  ];
}

export function profileForm(grants: number): RecordForm {
  return {
    title: 'PROFILE',
    help: 'A profile narrows what the rights of its users allow. If it has queue grants, what none of them allows is refused.',
    fields: [
      name,
      text('description', 'Description', 54, 'For people only.'),
      flag('admin', 'Administrator', 'Y: its users have ADMIN.'),
      text('signOnCommand', 'First command', 54, 'Entered at sign-on, such as OPS.'),
      text('filter', 'Filter', 8, 'Through which the console is seen.'),
      number('redisplay.seconds', 'Redisplay seconds', 2, 'The usual interval.'),
      number('redisplay.secondsMin', '  at least', 2, 'The shortest interval.'),
      number('redisplay.idleMinutes', '  idle minutes', 4, 'It stops so long after the last key.'),
      number('password.daysMax', 'Password days', 4, 'An older one must be changed.'),
      flag('password.fixed', '  fixed', 'Y: only an administrator changes it.'),
      number('password.attemptsMax', '  attempts', 4, 'So many wrong ones lock it.'),
      number('password.lockMinutes', '  lock minutes', 6, 'How long it is locked.'),
      ...allowed('interfaces', 'Interfaces', 'Of API, CLI, WEB and TN3270.'),
      ...allowed('terminals', 'Terminals', 'Addresses, or ranges such as 10.1.0.0/16.'),
      ...allowed('commands', 'Commands', 'Console commands.'),
      ...allowed('partitions', 'Partitions', 'Names, or the start of names and *.'),
      ...allowed('libraries', 'Libraries', 'Names, or the start of names and *.'),
      ...allowed('dataSets', 'Data sets', 'Names, or the start of names and *.'),
      words(
        'functions.allow',
        'AO functions',
        54,
        'Of MSG, CMD, ONLINE, PFKEY, STARTUP, FILTER, IMOD and FEED. Empty: MSG, IMOD and FEED.',
      ),
      words('functions.deny', '  but not', 54, 'Functions that are refused.'),
      ...Array.from({ length: grants }, (_, index) => grant(index)).flat(),
    ],
  };
}
