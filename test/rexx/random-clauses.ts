// Random clauses that set R. They keep clear of the cases in departures.test.ts.
import fc from 'fast-check';

const one = (...values) => fc.constantFrom(...values);
const whole = (min, max) => fc.integer({ min, max }).map(String);
const joined = (...parts) =>
  fc
    .tuple(...parts.map((part) => (typeof part === 'string' ? one(part) : part)))
    .map((texts) => texts.join(''));
const textOf = (characters, maxLength) => fc.string({ unit: one(...characters), maxLength });
const quoted = (characters, maxLength) => textOf(characters, maxLength).map((text) => `'${text}'`);
const optional = (value) => fc.oneof(value, value, one(''));
const call = (name, ...values) =>
  fc.tuple(...values).map((texts) => `${name}(${texts.join(',').replace(/,+$/, '')})`);

/** With at most `length` digits, and never zero. */
const number = (length) =>
  fc
    .tuple(
      one('', '', '-'),
      whole(1, 9),
      textOf('0012345567899', length - 1),
      fc.integer({ min: -3, max: length + 3 }),
      one('', '', '', 'E3', 'E-4', 'E+12'),
    )
    .map(([sign, first, rest, point, exponent]) => {
      const digits = first + rest;
      const text =
        point < 0
          ? `0.${'0'.repeat(-point)}${digits}`
          : point < digits.length
            ? `${digits.slice(0, point)}.${digits.slice(point)}`
            : digits;
      return `'${sign}${text}${exponent}'`;
    });

const atDigits = (make) =>
  one(3, 5, 9, 9, 15, 20, 40).chain((digits) =>
    joined(`numeric digits ${digits}; `, one('', '', 'numeric form engineering; '), 'r=', make(digits)),
  );

const small = whole(0, 12);
const text = quoted('abAB  .1', 10);
const short = quoted('ab ', 2);
const pad = optional(one("'*'", "' '", "'ab'"));
const hex = quoted('0178aF', 7);

const stringCalls = [
  call('abbrev', text, short, optional(small)),
  ...['bitand', 'bitor', 'bitxor'].map((name) => call(name, text, optional(text), pad)),
  ...['center', 'left', 'right'].map((name) => call(name, text, small, pad)),
  call(
    'justify',
    quoted('ab ', 8).map((literal) => literal.replace(/ +'$/, "'")),
    small,
    pad,
  ),
  call('changestr', short, text, short),
  call('compare', text, text, pad),
  call('copies', short, small),
  call('countstr', short, text),
  call(
    'datatype',
    fc.oneof(text, quoted('01 .eE+-', 5)),
    optional(one(...[...'ABLMNSUWX'].map((letter) => `'${letter}'`))),
  ),
  ...['delstr', 'delword', 'subword'].map((name) => call(name, text, small, optional(small))),
  ...['insert', 'overlay'].map((name) => call(name, short, text, optional(small), optional(small), pad)),
  ...['pos', 'lastpos', 'wordpos'].map((name) => call(name, short, text, optional(small))),
  call('index', text, short, optional(small)),
  call('find', text, short),
  ...['length', 'reverse', 'words', 'c2x', 'upper', 'lower', 'symbol'].map((name) => call(name, text)),
  call('space', text, optional(whole(0, 3)), pad),
  call('strip', text, optional(one("'l'", "'T'", "'both'", "'x'")), optional(one("'a'", "' '"))),
  call('substr', text, small, optional(small), pad),
  call('translate', text, short, optional(short), pad),
  call('verify', text, short, optional(one("'m'", "'N'")), optional(small)),
  ...['word', 'wordindex', 'wordlength'].map((name) => call(name, text, whole(0, 4))),
  call('xrange', optional(one("'a'", "'fe'x")), optional(one("'c'", "'01'x"))),
  call('b2x', joined("'", textOf('01', 6), one('', '1 0110'), "'")),
  ...['x2b', 'x2c'].map((name) => call(name, fc.oneof(hex, one("'a 0F'", "'0g'", "' 0a'")))),
  call('x2d', hex, optional(whole(0, 7))),
  call(
    'c2d',
    joined(hex, 'x').filter((literal) => literal.length < 10),
    optional(whole(0, 3)),
  ),
  ...['d2x', 'd2c'].map((name) => call(name, whole(-70_000, 70_000), optional(whole(0, 6)))),
];

const pattern = fc.oneof(
  one('a', 'b', 'c', '.', 'a', 'b', 'c'),
  short,
  whole(0, 9),
  joined(one('+', '-', '='), whole(0, 5)),
  one('(p)', '+(n)', '-(n)', '=(n)'),
);

const term = fc.oneof(whole(0, 3), whole(0, 1), one("'1'", 'x', '(-2)', '\\0'));
const operator = one(
  '+',
  '-',
  '*',
  '%',
  '//',
  '||',
  ' ',
  '=',
  '>',
  '<=',
  '\\=',
  '==',
  '<<',
  '>>=',
  '&',
  '|',
  '&&',
);

export const randomClauses = {
  arithmetic: atDigits((digits) => joined(number(digits), one('+', '-', '/', '%'), number(digits))),
  products: atDigits((digits) => joined(number(digits), '*', number(1))),
  remainders: atDigits((digits) => joined('format(', number(digits), '//', number(digits), ',,50,0)')),
  powers: joined('numeric digits 40; r=', number(4), '**', whole(0, 7)),
  comparisons: atDigits((digits) =>
    joined(
      fc.oneof(number(digits), text),
      one('=', '<', '>=', '<>', '==', '<<', '\\>>'),
      fc.oneof(number(digits), text),
    ),
  ),
  'numeric functions': atDigits((digits) =>
    fc.oneof(
      ...['abs', 'sign'].map((name) => joined(call(name, number(digits)), '+0')),
      ...['max', 'min'].map((name) =>
        joined(call(name, number(digits), number(digits), number(digits)), '+0'),
      ),
      call('trunc', joined('abs(', number(digits), ')+0.1'), optional(small)),
      call('format', number(digits), optional(small), whole(0, 5), optional(whole(0, 3))),
      call('format', number(digits), optional(small), whole(0, 5), optional(whole(1, 3)), one('0')),
    ),
  ),
  'string functions': joined('r=', fc.oneof(...stringCalls)),
  priorities: joined('x=2; r=', term, operator, term, operator, term, operator, term),
  templates: joined(
    "p='b'; n=3; parse ",
    one('', 'upper '),
    'value ',
    text,
    ' with ',
    fc.array(pattern, { maxLength: 7 }).map((items) => items.join(' ')),
    "; r=a'|'b'|'c",
  ),
};
