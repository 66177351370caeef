/** The operation that calls a routine: a label's, a built-in one, the host's, or another exec, in that order. */
import { bytesOf, unicodeOf, upper } from '../bytes.ts';
import { quoted, RexxError } from '../errors.ts';
import { immediateNamed, invoke, isImmediate, waitingNamed } from '../functions/index.ts';
import { textOf, type Value } from '../numbers/decimal.ts';
import { askHost, callerOf } from '../run/caller.ts';
import { type CallSite, type Frame, moved } from '../run/frame.ts';
import { entryOf } from '../run/host.ts';
import { callLabel, callProgram } from '../run/transfers.ts';
import type { Call } from '../syntax/tree.ts';
import type { Link, Operation, Target } from './code.ts';
import { compileArguments } from './expressions.ts';

/** A function's value goes to a temporary, and a subroutine's to RESULT. */
function siteOf(name: string, temporary: number | undefined, { traced, next }: Link): CallSite {
  if (temporary === undefined)
    return {
      kind: 'SUBROUTINE',
      name,
      next,
      deliver: (caller, value) => caller.program.result.set(caller, value),
    };
  return {
    kind: 'FUNCTION',
    name,
    next,
    deliver(caller, value) {
      if (value === undefined) throw new RexxError('44.1', `${name} gave no value. RETURN one, or use CALL.`);
      caller.temporaries[temporary] = value;
      if (traced) caller.machine.tracer.showValue(caller, '>F>', value);
    },
  };
}

async function callOutside(frame: Frame, site: CallSite, values: (Value | undefined)[]): Promise<number> {
  const { host, loaded } = frame.machine;
  const { name } = site;
  const own = entryOf(host.functions, upper(name));
  if (own) {
    const texts = values.map((value) => (value === undefined ? undefined : unicodeOf(textOf(value))));
    const value = await askHost('40.1', name, () => own(texts, callerOf(frame)));
    site.deliver(frame, value === undefined ? undefined : bytesOf(String(value)));
    return site.next;
  }

  let program = loaded.get(name);
  if (!program) {
    const found = await askHost('43.1', name, () => host.load?.(unicodeOf(name)));
    if (!found)
      throw new RexxError(
        '43.1',
        `${quoted(name)} is no label, function or exec. Correct the name, or put a blank before the "(" if it is no call.`,
      );
    program = frame.machine.compile(found.source, found.name);
    loaded.set(name, program);
  }
  const returned = host.calling?.(unicodeOf(name));
  const deliver: CallSite['deliver'] = (caller, value) => {
    returned?.();
    site.deliver(caller, value);
  };
  return callProgram(frame, program, returned ? { ...site, deliver } : site, values);
}

export function compileCall(
  call: Call,
  label: Target | undefined,
  temporary: number | undefined,
  link: Link,
): Operation {
  const { name } = call;
  const values = compileArguments(call.arguments, link.traced);
  const site = siteOf(name, temporary, link);
  if (label) {
    const { index } = label;
    return (frame) => callLabel(frame, index, site, values(frame));
  }

  if (isImmediate(name)) {
    const immediate = immediateNamed(name);
    return (frame) => {
      site.deliver(frame, invoke(frame, name, immediate, values(frame)));
      return site.next;
    };
  }

  const waiting = waitingNamed(name);
  if (!waiting) return (frame) => callOutside(frame, site, values(frame));
  return async (frame) => {
    site.deliver(frame, await invoke(frame, name, waiting, values(frame)));
    // It may have been TRACE.
    frame.index = link.following;
    return moved;
  };
}
