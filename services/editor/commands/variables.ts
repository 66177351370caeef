// The statements that work on variables.
import { columnsOf, widthOf } from '../../../lib/editing/columns.ts';
import { choiceOf, numberOf, readOperands, wrong } from '../../../lib/editing/operands.ts';
import { matcherOf } from '../../../lib/editing/patterns.ts';
import { type Variables, valueLengthMax } from '../../../lib/editing/variables.ts';
import { evaluate } from '../procedures/rexx.ts';
import { notFound, type Verb } from './verb.ts';

const numberMax = 999_999_999_999_999;

function statement(
  name: string,
  syntax: string,
  summary: string,
  words: [number, number],
  run: (variables: Variables, words: readonly string[]) => void,
): Verb {
  return {
    name,
    syntax,
    summary,
    words,
    quiet: true,
    run: ({ variables }, operands) => run(variables, operands.words),
  };
}

/** A number, or a variable that holds one. */
function operandOf(variables: Variables, given: string): number {
  return numberOf(
    (/^[A-Za-z$#@]/.test(given) ? variables.get(given).trim() : given) || '0',
    -numberMax,
    numberMax,
  );
}

function arithmetic(name: string, summary: string, operation: (left: number, right: number) => number): Verb {
  return statement(name, 'variable,number', summary, [2, 2], (variables, [variable = '', given = '']) => {
    const result = operation(operandOf(variables, variable), operandOf(variables, given));
    variables.set(variable, String(numberOf(String(result), -numberMax, numberMax)));
  });
}

export const variableVerbs: Verb[] = [
  {
    ...statement(
      'DCL',
      'variable,CHAR|NUM,length[,V|F][,U]',
      'Declares a variable, or an array, of varying or fixed length, and with U in upper case.',
      [2, 5],
      (variables, [name = '', type = '', length = '9', format, letters]) =>
        variables.declare(name, {
          type: choiceOf(type, ['CHAR', 'NUM']),
          length: numberOf(length, 1, valueLengthMax),
          fixed: choiceOf(format || 'V', ['V', 'F']) === 'F',
          upper: choiceOf(letters || 'M', ['U', 'M']) === 'U',
        }),
    ),
    also: ['DECLARE'],
  },
  {
    ...statement('SET', 'variable,value', 'Sets a variable.', [1, 2], (variables, [name = '', value = '']) =>
      variables.set(name, value),
    ),
    rest: true,
  },
  statement(
    'SETD',
    'variable,variable',
    'Sets a variable from another.',
    [2, 2],
    (variables, [name = '', other = '']) => variables.set(name, variables.get(other)),
  ),
  statement(
    'SETL',
    'variable,variable',
    'Sets a variable to the length of another.',
    [2, 2],
    (variables, [name = '', other = '']) => variables.set(name, String(widthOf(variables.get(other)))),
  ),
  statement(
    'PARSE',
    'variable...',
    "Sets variables from the procedure's parameters, in turn.",
    [1, 100],
    (variables, names) => {
      const { words } = readOperands(variables.get('PARMLIST'), { words: [0, valueLengthMax] });
      for (const [index, name] of names.entries()) variables.set(name, words[index] ?? '');
    },
  ),
  arithmetic('ADD', 'Adds.', (left, right) => left + right),
  arithmetic('SUBTract', 'Subtracts.', (left, right) => left - right),
  arithmetic('MULTiply', 'Multiplies.', (left, right) => left * right),
  statement(
    'DIVIde',
    'variable,number[,remainder]',
    'Divides, dropping the fraction.',
    [2, 3],
    (variables, [name = '', given = '', remainder]) => {
      const [left, right] = [operandOf(variables, name), operandOf(variables, given)];
      if (right === 0) throw wrong('The divisor is 0. Test it first.');
      variables.set(name, String(Math.trunc(left / right)));
      if (remainder) variables.set(remainder, String(left % right));
    },
  ),
  {
    name: 'EVALuate',
    syntax: '"[variable =] expression"',
    summary: 'Sets the variable, or RESULT, to the value of a REXX expression.',
    words: [1, 1],
    rest: true,
    quiet: true,
    async run(terminal, { words: [text = ''] }) {
      const [, name = 'RESULT', expression = text] =
        /^\s*([A-Za-z$#@][\w$#@]*)\s*=(?!=)(.*)$/s.exec(text) ?? [];
      terminal.variables.set(name, await evaluate(terminal, expression));
    },
  },
  {
    name: 'VEXAMine',
    syntax: 'variable,text[,columns]',
    summary: 'Ends with OK if the variable holds the text, and with NF if not.',
    words: [2, 3],
    run({ variables }, { words: [name = '', pattern = '', columns] }) {
      const matches = matcherOf({ pattern, exact: false, zone: columns ? columnsOf(columns) : undefined });
      if (!matches(variables.get(name))) throw notFound(`"${pattern}" is not in ${name.toUpperCase()}.`);
    },
  },
  statement('VTRUNCate', 'variable', "Drops a variable's last blanks.", [1, 1], (variables, [name = '']) =>
    variables.set(name, variables.get(name).trimEnd()),
  ),
  statement(
    'VAPPend',
    'variable,text',
    'Appends to a variable.',
    [2, 2],
    (variables, [name = '', text = '']) => variables.set(name, variables.get(name) + text),
  ),
  {
    name: 'EXPVBL',
    syntax: 'text',
    summary: 'Sets RESULT to the text, with its variables replaced.',
    words: [1, 1],
    rest: true,
    quiet: true,
    run: ({ variables }, { rest }) =>
      variables.set('RESULT', variables.level('PPDVBL') > 0 ? rest.trim() : variables.expand(rest.trim())),
  },
];
