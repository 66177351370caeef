// The panels of the definitions in a file of automation.
import {
  flag,
  number,
  numbers,
  pairs,
  type RecordField,
  type RecordForm,
  text,
  words,
} from '../dialogs/record-form.ts';

const name = text('name', 'Name', 32, 'Unique in its file.');
const description = text('description', 'Description', 54, 'For people only.');
const names = 'A name, or the start of names and *. With ^ in front, any other.';
const duration = 'hh:mm:ss, or a number with s, m, h or d.';
const oldStyle = flag('oldStyleArgs', 'Old style args', 'Y: the IMOD gets its arguments the older way.');

function pattern(path: string, label: string, purpose: string): RecordField[] {
  return [
    text(`${path}.text`, label, 54, `${purpose} = is a digit, < a letter and + any character.`),
    text(
      `${path}.regex`,
      '  or expression',
      54,
      "In place of the text, in RE2's syntax. A reply or a command can use what it captures.",
    ),
    numbers(`${path}.scan`, '  scan', 7, 'First column, and in how many it may start.'),
    flag(`${path}.not`, '  not', 'Y: the message must not fit.'),
  ];
}

export const actionForm: RecordForm = {
  title: 'ACTION',
  help: 'An action is done for each message that meets all its conditions. A field that is left empty is no condition.',
  fields: [
    name,
    description,
    flag('disabled', 'Disabled', 'Y: it is kept, but does nothing.'),
    ...pattern('message', 'Message', 'Text in the message.'),
    text('reply', 'Reply', 54, 'Answers the prompt. Type "" for an empty reply.'),
    text('command', 'Command', 54, 'A console command, entered with the rights of whoever wrote the action.'),
    text('delay', '  delay', 8, duration),
    text('imod', 'IMOD', 8, 'An exec to start.'),
    flag('highlight', 'Highlight', 'Y: the message stands out.'),
    flag('hold', 'Hold', 'Y: it stays on the console.'),
    flag('unhold', 'Unhold', 'Y: it does not stay.'),
    flag('suppress', 'Suppress', 'Y: it goes to the log only.'),
    flag('delete', 'Delete', 'Y: it shows as it comes, but not in D C.'),
    flag('simulate', 'Simulate', 'Y: only tells what it would do.'),
    ...pattern('message2', 'Second message', 'More text that the message must have.'),
    flag('disableGenerics', 'No generics', 'Y: =, < and + stand for themselves.'),
    text('partition', 'Partition', 10, names),
    text('job', 'Job', 10, names),
    text('phase', 'Phase', 10, names),
    text('system', 'System', 10, names),
    text('user', "Job's owner", 10, names),
    text('origin', 'Origin', 40, `Where a fed line came from. ${names}`),
    text('time', 'Time', 11, "hh:mm-hh:mm, in the site's zone."),
    words('days', 'Days', 27, 'Of MON to SUN.'),
    number('occurrences', 'Occurrences', 6, 'Acts on every nth message.'),
    text('within', '  within', 8, duration),
    text('frequency', 'At most once in', 8, duration),
    text('key', 'Key', 54, 'Counts and waits apart for each value of this text.'),
    ...pattern(
      'expect',
      'Unless followed by',
      'Acts only if no message with this text follows within the time.',
    ),
    number('perMinuteMax', 'Most in a minute', 6, 'More firings stop it for a minute.'),
    numbers('route', 'Route', 20, 'Codes to add, for D C,ID=.'),
    text('mask.character', 'Mask with', 1, 'Hides what follows the match.'),
    number('mask.length', '  length', 4, 'Empty: up to the next blank.'),
    number('mask.offset', '  offset', 4, 'From the start of the match.'),
    flag('maskReply', 'Mask the reply', 'Y: the reply is a secret.'),
    text('notify.user', 'Notify user', 8, 'Who gets a message.'),
    text('notify.node', '  node', 8, "One of the site's nodes."),
    text('notify.webhook', '  webhook', 32, 'One that the site lists.'),
    text('notify.text', '  text', 54, 'Empty: the message itself.'),
    oldStyle,
    flag('stopAfterMatch', 'Stop after match', 'Y: no later action is tried.'),
  ],
};

export const commandForm: RecordForm = {
  title: 'CONSOLE COMMAND',
  help: 'A new command, or one that takes the place of another. It runs an IMOD or enters a replacement.',
  fields: [
    name,
    description,
    text('imod', 'IMOD', 8, 'The exec that it runs.'),
    text('args', '  arguments', 54, 'They go before the operands.'),
    oldStyle,
    text('replace', 'Or replace with', 134, 'The command that is entered instead.'),
    flag('log', 'Log', 'N: the command as typed is not logged.'),
    flag('asOwner', 'As owner', 'Y: with the rights of whoever wrote it.'),
  ],
};

export const onlineForm: RecordForm = {
  title: 'ONLINE COMMAND',
  help: 'A short name for a command.',
  fields: [
    name,
    description,
    text('replace', 'Replace with', 134, 'The command that is entered. Each @ takes an argument.'),
    flag('help', 'In HELP', 'N: HELP does not list it.'),
    flag('passArguments', 'Pass arguments', 'N: @ stands for itself.'),
    flag('passCommand', 'Pass the command', "Y: the first @ takes the command's name."),
  ],
};

export const filterForm: RecordForm = {
  title: 'FILTER ENTRY',
  help: 'Entries are tried from the top, for each message.',
  fields: [text('entry', 'Entry', 294, "A statement such as SET ACT=HLT(,RED,,HIG) IF MES(1,1)=='PAY'.")],
};

const keyNames = [...Array.from({ length: 24 }, (_, index) => `PF${index + 1}`), 'PA1', 'PA2', 'PA3'];

export const keysForm: RecordForm = {
  title: 'PF KEYS',
  help: 'The command of each key on the console.',
  fields: [
    description,
    text('lineEnd', 'Line end', 1, 'Stands between the commands of one key.'),
    ...keyNames.map((key) =>
      text(`keys.${key}`, key, 54, 'A command. What is on the command line takes the place of @.'),
    ),
  ],
};

const byPartition = 'By partition or pattern: ALL, LOG, ABEND or NONE, as in *=ALL,F2=NONE.';

export const startupForm: RecordForm = {
  title: 'START-UP DEFINITIONS',
  help: 'What happens around every job, and where IMODs are found.',
  fields: [
    description,
    flag('startup.autoPause', 'Auto pause', 'Y: a job that abends waits for an operator.'),
    pairs('startup.summary', 'Job summary', 54, byPartition),
    pairs('startup.archive', 'Archive', 54, byPartition),
    text('startup.archiveSublibrary', '  sublibrary', 17, "Where jobs' console lines are kept."),
    words('startup.imodSearch', 'IMOD search', 134, 'Sublibraries, in the order of the search.'),
    number('startup.imodClausesMax', 'IMOD clause limit', 10, 'An IMOD stops after so many.'),
    pairs('startup.files', 'Load with it', 54, 'Files by kind, as in MSG=NIGHT,CMD=NIGHT.'),
  ],
};
