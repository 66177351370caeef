/** An action in English. */
import { durationWords } from '../durations.ts';
import type { Pattern } from './patterns.ts';
import { type Action, placeFields } from './schema.ts';

const listed = (words: string[]): string => new Intl.ListFormat('en-GB').format(words);
const only = (condition: unknown, words: string): string[] => (condition ? [words] : []);

function patternWords({ text, regex, scan, not }: Pattern, disableGenerics: boolean): string {
  if (regex) return `${not ? 'does not fit' : 'fits'} /${regex}/`;
  const [column, columns = 1] = scan;
  const place = !column
    ? ''
    : columns === 1
      ? ` at column ${column}`
      : ` starting in columns ${column} to ${column + columns - 1}`;
  const signs = Object.entries({ '=': 'a digit', '<': 'a letter', '+': 'any character' })
    .filter(([sign]) => !disableGenerics && text.includes(sign))
    .map(([sign, meaning]) => `${sign} is ${meaning}`);
  return `${not ? 'lacks' : 'has'} "${text}"${signs.length > 0 ? ` (${signs.join(', ')})` : ''}${place}`;
}

function conditionWords(action: Action): string {
  const { message, message2, disableGenerics, time, days } = action;
  const patterns = [message, ...(message2 ? [message2] : [])].map((each) =>
    patternWords(each, disableGenerics),
  );
  const places = placeFields.flatMap((field) =>
    only(
      action[field],
      /^[\^¬]/.test(action[field])
        ? `any ${field} but ${action[field].slice(1)}`
        : `${field} ${action[field]}`,
    ),
  );
  return [
    `a message${places.length > 0 ? ` of ${listed(places)}` : ''} ${patterns.join(' and ')}`,
    ...only(time, `between ${time.replace('-', ' and ')}`),
    ...only(days.length > 0, `on ${listed(days)}`),
  ].join(', ');
}

export function displayWords(action: Action): string[] {
  const { mask, route } = action;
  const maskPlace =
    mask?.offset === undefined ? 'after the match' : `from ${mask.offset} past the start of the match`;
  const masked = action.message.regex && mask?.offset === undefined ? "the regex's groups or else " : '';
  return [
    ...only(mask, `mask ${masked}${mask?.length ? `${mask.length} characters` : 'the word'} ${maskPlace}`),
    ...only(action.maskReply, 'mask its reply'),
    ...only(action.highlight, 'highlight it'),
    ...only(action.hold, 'hold it in view'),
    ...only(action.unhold, 'keep it from being held'),
    ...only(action.suppress, 'keep it off the console'),
    ...only(action.delete, 'delete it from the console once it is shown'),
    ...only(route.length > 0, `route it to id ${route.join(', ')}`),
  ];
}

function effectsWords({ reply, maskReply, imod, command, delay, notify }: Action): string[] {
  return [
    ...only(reply !== undefined, reply ? `reply "${maskReply ? '********' : reply}"` : 'give an empty reply'),
    ...only(imod, `run the IMOD ${imod}`),
    ...only(
      notify?.user || notify?.node,
      `notify ${notify?.user || 'the operators'}${notify?.node ? ` at ${notify.node}` : ''}`,
    ),
    ...only(notify?.webhook, `call the webhook ${notify?.webhook}`),
    ...only(command, `enter "${command}"${delay && ` after ${durationWords(delay)}`}`),
  ];
}

function paceWords({ expect, within, occurrences, frequency, key, disableGenerics }: Action): string[] {
  const span = within && ` within ${durationWords(within)}`;
  return [
    ...(expect ? [`if no message that ${patternWords(expect, disableGenerics)} follows${span}`] : []),
    ...only(occurrences > 1, `each time that ${occurrences} have come${span}`),
    ...only(frequency, `at most once in ${frequency && durationWords(frequency)}`),
    ...only(key, `separately for each ${key}`),
  ];
}

export function explain(action: Action): string {
  const actions = [listed(effectsWords(action)), ...paceWords(action)].filter(Boolean).join(', ');
  const effects = [listed(displayWords(action)), actions].filter(Boolean).join('; and ') || 'only count it';
  return [
    ...only(action.disabled, 'Disabled.'),
    `When ${conditionWords(action)}: ${effects}.`,
    ...only(action.perMinuteMax, `It may fire ${action.perMinuteMax} times a minute.`),
    ...only(action.stopAfterMatch, 'Later actions are then not tried.'),
    ...only(action.simulate, 'It is only simulated.'),
  ].join(' ');
}
