/** Syslog's two formats, RFC 3164 and RFC 5424, and the two framings of RFC 6587. */
import { isUtf8 } from 'node:buffer';
import { Level } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { type Fed, originPattern } from './feed.ts';

export const frameBytesMax = 64 * 1024;

const modern =
  /^1 \S+ (\S+) (\S+) (\S+) \S+ (?:-|((?:\[(?:"(?:\\.|[^"\\])*"|[^\]"])*\])+))(?: \uFEFF?(.*))?$/s;
const classic = /^(?:[A-Z][a-z]{2} [ \d]\d \d\d:\d\d:\d\d|\d{4}-\d\d-\d\dT\S+) (?:([^\s:[]+) )?(.*)$/s;

function levelOf(severity: number): Level {
  return severity <= 3 ? Level.ERROR : severity === 4 ? Level.WARNING : Level.INFORMATION;
}

/** The text is `program[pid]: message` in either format. What fits neither is taken whole, from its sender. */
export function readSyslog(frame: Buffer, sender: string): Fed {
  const whole = frame.toString(isUtf8(frame) ? 'utf8' : 'latin1').trimEnd();
  const [, priority = '13', rest = whole] = /^<(\d{1,3})>(.*)$/s.exec(whole) ?? [];
  const fed = (host: string | undefined, text: string): Fed => ({
    origin: host && host !== '-' && originPattern.test(host) ? host : sender,
    text,
    level: levelOf(Number(priority) % 8),
  });

  const [isModern, host, program, pid, data, message] = modern.exec(rest) ?? [];
  if (!isModern) {
    const [, classicHost, text = rest] = classic.exec(rest) ?? [];
    return fed(classicHost, text);
  }
  const tag = program === '-' ? '' : `${program}${pid === '-' ? '' : `[${pid}]`}: `;
  return fed(host, tag + (message ?? data ?? ''));
}

/** The whole frames at the start of a stream's bytes, and the rest. A frame has its length first, or a line feed last. */
export function splitFrames(bytes: Buffer): { frames: Buffer[]; rest: Buffer } {
  const frames: Buffer[] = [];
  for (let rest = bytes; ; ) {
    const [head = '', length] = /^([1-9]\d{0,8}) (?=<)/.exec(rest.toString('latin1', 0, 11)) ?? [];
    const end = length ? head.length + Number(length) : rest.indexOf('\n') + 1;
    if (end === 0 || end > rest.length) return { frames, rest };
    frames.push(rest.subarray(head.length, end));
    rest = rest.subarray(end);
  }
}
