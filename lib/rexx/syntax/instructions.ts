/** Reads the instructions that hold no others, each from after its keyword. */
import { isConstant } from '../bytes.ts';
import { constant, type Reader } from './reader.ts';
import {
  type Connections,
  conditionNames,
  type Expression,
  type Instruction,
  type Named,
  parseSources,
  type Resource,
  type TemplateItem,
} from './tree.ts';

const empty = constant('');

function names(reader: Reader): Named[] {
  const list: Named[] = [];
  do {
    const isList = reader.skip('(');
    list.push({ variable: reader.variable(), isList });
    if (isList && !reader.skip(')')) reader.expected('46.1', '")"');
  } while (!reader.atClauseEnd);
  return list;
}

function position(reader: Reader): Expression {
  if (reader.skip('(')) {
    const variable = reader.variable();
    return reader.skip(')') ? { kind: 'variable', variable } : reader.expected('46.1', '")"');
  }
  const { kind, text } = reader.peek();
  return kind === 'symbol' && /^\.?\d/.test(text)
    ? constant(reader.next().text)
    : reader.expected('38.2', 'a number, or a variable in parentheses');
}

function templateItem(reader: Reader): TemplateItem {
  const { kind, text } = reader.peek();
  if (kind === 'string') return { kind: 'text', pattern: { kind: 'constant', value: reader.next().text } };
  if (kind === '(') return { kind: 'text', pattern: position(reader) };
  if (kind === 'operator' && (text === '+' || text === '-' || text === '=')) {
    reader.next();
    return { kind: text, pattern: position(reader) };
  }
  if (kind !== 'symbol') reader.expected('38.1', 'a variable, a string or a position');
  if (reader.keyword('.')) return { kind: 'target', variable: undefined };
  return isConstant(text)
    ? { kind: '=', pattern: position(reader) }
    : { kind: 'target', variable: reader.variable() };
}

function parsing(
  reader: Reader,
  source: (typeof parseSources)[number],
  translation?: 'UPPER' | 'LOWER',
): Instruction {
  let value: Expression | undefined;
  if (source === 'VAR') value = { kind: 'variable', variable: reader.variable() };
  if (source === 'VALUE') {
    value = reader.optionalExpression(['WITH']) ?? empty;
    if (!reader.keyword('WITH')) reader.expected('38.3', 'WITH');
  }

  const templates: TemplateItem[][] = [[]];
  while (!reader.atClauseEnd) {
    if (reader.skip(',')) templates.push([]);
    else templates.at(-1)?.push(templateItem(reader));
  }
  return { kind: 'parse', source, value, translation, templates };
}

/** A name as it stands, or after VALUE an expression. VALUE may be left out before one that starts with no name. */
function nameOrValue(reader: Reader, stops: string[] = []): Expression {
  const { kind } = reader.peek();
  if (reader.peek(1).kind !== ';' && reader.keyword('VALUE')) return reader.expression(stops);
  return kind === 'symbol' || kind === 'string' ? constant(reader.next().text) : reader.expression(stops);
}

function trap(reader: Reader, instruction: 'CALL' | 'SIGNAL'): Instruction | undefined {
  const state = reader.keyword('ON', 'OFF');
  if (!state) return undefined;
  const allowed = instruction === 'CALL' ? conditionNames.slice(0, 4) : conditionNames;
  const condition = reader.needKeyword(`${instruction} ${state}`, '25.1', allowed);
  if (state === 'OFF') return { kind: 'trap', condition, instruction, label: undefined };
  return {
    kind: 'trap',
    condition,
    instruction,
    label: reader.keyword('NAME') ? reader.name('a label') : condition,
  };
}

function resource(reader: Reader, after: string): Resource | undefined {
  const appends = reader.keyword('APPEND', 'REPLACE') === 'APPEND';
  const kind = reader.needKeyword(after, '25.6', ['STEM', 'STREAM', 'FIFO', 'LIFO', 'NORMAL']);
  if (kind === 'NORMAL') return undefined;
  if (kind === 'STEM' && !/^[^.\d][^.]*\.$/.test(reader.peek().text))
    reader.expected('53.3', 'a stem, such as LINE.');
  const isVariable = kind !== 'STEM' && reader.peek().kind === 'symbol';
  return {
    kind,
    appends,
    name: isVariable ? { kind: 'variable', variable: reader.variable() } : constant(reader.name('a name')),
  };
}

function address(reader: Reader): Instruction {
  const connections: Connections = {};
  const environment = reader.atClauseEnd ? undefined : nameOrValue(reader, ['WITH']);
  const value = reader.optionalExpression(['WITH']);
  if (reader.keyword('WITH')) {
    do {
      const stream = reader.needKeyword('WITH', '25.5', ['INPUT', 'OUTPUT', 'ERROR']);
      connections[stream] = resource(reader, stream);
    } while (!reader.atClauseEnd);
  }
  return { kind: 'address', environment, value, connections };
}

function numeric(reader: Reader): Instruction {
  const setting = reader.needKeyword('NUMERIC', '25.15', ['DIGITS', 'FORM', 'FUZZ']);
  if (reader.atClauseEnd)
    return { kind: 'numeric', setting, value: constant({ DIGITS: '9', FORM: 'S', FUZZ: '0' }[setting]) };
  if (setting !== 'FORM' || reader.peek().kind !== 'symbol')
    return { kind: 'numeric', setting, value: reader.expression() };
  const form = reader.needKeyword('NUMERIC FORM', '25.11', ['ENGINEERING', 'SCIENTIFIC', 'VALUE']);
  return { kind: 'numeric', setting, value: form === 'VALUE' ? reader.expression() : constant(form) };
}

function loopName(reader: Reader): string | undefined {
  if (reader.atClauseEnd) return undefined;
  return reader.peek().kind === 'symbol' ? reader.next().text : reader.expected('20.2', "a loop's variable");
}

export const instructions: Readonly<Record<string, (reader: Reader) => Instruction>> = {
  ADDRESS: address,
  ARG: (reader) => parsing(reader, 'ARG', 'UPPER'),
  CALL(reader) {
    const isQuoted = reader.peek().kind === 'string';
    return (
      trap(reader, 'CALL') ?? {
        kind: 'subroutine',
        call: {
          kind: 'call',
          isQuoted,
          name: reader.name("a routine's name"),
          arguments: reader.arguments(';'),
        },
      }
    );
  },
  DROP: (reader) => ({ kind: 'drop', names: names(reader) }),
  EXIT: (reader) => ({ kind: 'exit', value: reader.optionalExpression() }),
  INTERPRET: (reader) => ({ kind: 'interpret', value: reader.expression() }),
  ITERATE: (reader) => ({ kind: 'iterate', name: loopName(reader) }),
  LEAVE: (reader) => ({ kind: 'leave', name: loopName(reader) }),
  NOP: () => ({ kind: 'nop' }),
  NUMERIC: numeric,
  OPTIONS: (reader) => ({ kind: 'options', value: reader.optionalExpression() ?? empty }),
  PARSE(reader) {
    const translation = reader.keyword('UPPER', 'LOWER');
    return parsing(reader, reader.needKeyword('PARSE', '25.12', parseSources), translation);
  },
  PROCEDURE(reader) {
    const exposes = !reader.atClauseEnd && reader.needKeyword('PROCEDURE', '25.17', ['EXPOSE']);
    return { kind: 'procedure', names: exposes ? names(reader) : [] };
  },
  PULL: (reader) => parsing(reader, 'PULL', 'UPPER'),
  PUSH: (reader) => ({ kind: 'push', value: reader.optionalExpression() ?? empty }),
  QUEUE: (reader) => ({ kind: 'queue', value: reader.optionalExpression() ?? empty }),
  RETURN: (reader) => ({ kind: 'return', value: reader.optionalExpression() }),
  SAY: (reader) => ({ kind: 'say', value: reader.optionalExpression() ?? empty }),
  SIGNAL(reader) {
    if (reader.atClauseEnd) reader.expected('19.4', 'a label');
    return trap(reader, 'SIGNAL') ?? { kind: 'signal', value: nameOrValue(reader) };
  },
  TRACE: (reader) => ({ kind: 'trace', value: reader.atClauseEnd ? constant('N') : nameOrValue(reader) }),
  UPPER: (reader) => ({ kind: 'upper', names: names(reader) }),
};
