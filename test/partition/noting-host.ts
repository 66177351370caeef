import { dataLines, interpret } from '../../lib/jcl/index.ts';
import { standardsFor } from '../../lib/jcl/run/standards.ts';

/**
 * Runs cards against a host that only takes notes. `// EXEC RC4` ends with 4, `// EXEC ABEND` abends,
 * and `replies` answer the prompts in turn.
 */
export async function run(cards, { members = {}, replies = [], partition = 'F2', standards = [] } = {}) {
  const trace = [];
  const steps = [];
  const listing = [];
  const stored = [];
  const converse = async (enter) => {
    for (let reply = replies.shift(); reply; reply = replies.shift()) {
      const entered = await enter(reply);
      if (entered.kind === 'invalid') trace.push(`1S0${entered.fault.field}D`);
      else if (entered.kind !== 'set') break;
    }
  };

  await interpret(
    cards.join('\n'),
    {
      partition,
      firstLine: 1,
      stopped: false,
      fetch: async ({ name, type }) => {
        const member = members[`${name}.${type}`];
        return member ? { text: member.join('\n') } : { refusal: `no ${name}.${type}`, missing: true };
      },
      startJob: (name) => listing.push(`JOB ${name}`),
      endJob: (code) => listing.push(`EOJ ${code}`),
      startOutput: ({ attributes }) => trace.push(`LST ${attributes.class}`),
      show: (shown, where) => where.listing && listing.push(...shown),
      notice: (notice) => listing.push(Object.values(notice).join(' ')),
      cancel: (trouble, reason) => trace.push(`${trouble}: ${reason}`),
      carryOut: async () => undefined,
      assign: async () => undefined,
      closeFiles: async () => undefined,
      keepStandards: async (changes) => void stored.push(changes),
      pause: (_, enter) => converse(enter),
      correct: ({ fault, place }, enter) => {
        trace.push(`1S0${fault.field}D ${place}`);
        return converse(enter);
      },
      runStep: async (step) => {
        const { program, parm } = step.statement;
        const data = step.input && `[${[...dataLines(step.input.text, step.input.data)].join('|')}]`;
        trace.push([program, parm, data].filter((part) => part !== undefined).join(' '));
        steps.push(step);
        return program === 'ABEND' ? 'abend' : Number(/^RC(\d+)/.exec(program)?.[1] ?? 0);
      },
    },
    standardsFor(partition, standards),
  );
  return { trace, steps, listing, stored };
}

export const traceOf = async (cards, options) => (await run(cards, options)).trace;
export const continued = (card) => `${card.padEnd(71)}X`;
export const named = (card, name, code = '') => card.padEnd(72) + name.padEnd(7) + code;
