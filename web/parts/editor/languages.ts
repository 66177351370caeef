// Colouring only. What is right or wrong is for the services' own readers to say.
import { StreamLanguage, type StringStream } from '@codemirror/language';
import type { Language } from '../../../lib/contracts/web-calls.ts';

type Rule = readonly [pattern: RegExp, token: string | null];

function tokenOf(stream: StringStream, rules: readonly Rule[]): string | null {
  const rule = rules.find(([pattern]) => stream.match(pattern));
  if (!rule) stream.next();
  return rule?.[1] ?? null;
}

const quoted: Rule = [/^('[^']*'?|"[^"]*"?)/, 'string'];
const number: Rule = [/^\d+(\.\d+)?(?![\w$#@])/, 'number'];
const word: Rule = [/^[\w$#@.!?]+/, null];

const jcl = StreamLanguage.define({
  startState: () => ({ isData: false }),
  token(stream, state) {
    if (!stream.sol())
      return tokenOf(stream, [
        quoted,
        [/^&[\w$#@]+/, 'variableName'],
        [/^\w+(?==)/, 'propertyName'],
        number,
        word,
      ]);
    if (stream.match(/^\* \$\$ +\w+/)) return 'meta';
    if (stream.match(/^(\/\/ +\w+|\/[*&+.](?=\s|$))/)) {
      state.isData = /EXEC$/i.test(stream.current());
      return 'keyword';
    }
    const isComment = !state.isData && stream.peek() === '*';
    stream.skipToEnd();
    return isComment ? 'comment' : null;
  },
});

const rexxWords =
  /^(address|arg|by|call|do|drop|else|end|exit|expose|for|forever|if|interpret|iterate|leave|nop|numeric|otherwise|parse|procedure|pull|push|queue|return|say|select|signal|then|to|trace|until|upper|value|var|when|while|with)(?![\w$#@.!?])/i;

const rexx = StreamLanguage.define({
  startState: () => ({ comments: 0 }),
  token(stream, state) {
    if (stream.match('/*')) state.comments++;
    else if (state.comments === 0)
      return tokenOf(stream, [
        quoted,
        [rexxWords, 'keyword'],
        [/^\w+:/, 'meta'],
        [/^\w+(?=\()/, 'propertyName'],
        number,
        word,
      ]);
    else if (stream.match('*/')) state.comments--;
    else stream.next();
    return 'comment';
  },
});

const yaml = StreamLanguage.define({
  token: (stream) =>
    tokenOf(stream, [
      [/^#.*/, 'comment'],
      [/^\w+(?=:(\s|$))/, 'propertyName'],
      quoted,
      [/^(true|false)\b/, 'keyword'],
      number,
      [/^[\w$@][\w$#@.']*/, null],
    ]),
});

export const languages: Record<Language, StreamLanguage<unknown>> = {
  jcl,
  rexx,
  rules: yaml,
  profiles: yaml,
};
