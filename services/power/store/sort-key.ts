/**
 * An entry's sort key is text that sorts in the order of dispatch: by class, then by priority, highest first, then by
 * arrival. In the transmit queue, the entry's own queue follows. Job 42 of class A and priority 3 has the key
 * `A6000000000000042000000`. The layout is defined here once, for TypeScript and for the Lua scripts.
 */
import type { EntryId } from './keys.ts';
import type { EntryRecord, QueueName } from './records.ts';

const priorityMax = 9;
const numberDigits = 15;
const segmentDigits = 6;

/** The class and the priority take one character each. */
const numberStart = 2;
const segmentStart = numberStart + numberDigits;
const queueStart = segmentStart + segmentDigits;

export const sortKeyPattern = new RegExp(`^[A-Z0-9]\\d{${queueStart - 1}}([A-Z]{3})?$`);

export function sortKeyOf(entry: EntryRecord): string {
  const number = String(entry.number).padStart(numberDigits, '0');
  const segment = String(entry.segment).padStart(segmentDigits, '0');
  const content = entry.node === undefined ? '' : entry.queue;
  return `${entry.class}${priorityMax - entry.priority}${number}${segment}${content}`;
}

/** The entry that a sort key in a queue stands for. */
export function entryAt(queue: QueueName, key: string): EntryId {
  return {
    queue: key.slice(queueStart) || queue,
    number: Number(key.slice(numberStart, segmentStart)),
    segment: Number(key.slice(segmentStart, queueStart)),
  };
}

/** The same two functions in Lua, which counts from 1. */
export const sortKeyLua = `
local function sortKey(entry)
  local format = '%s%d%0${numberDigits}d%0${segmentDigits}d'
  local key = string.format(format, entry.class, ${priorityMax} - entry.priority, entry.number, entry.segment)
  if entry.node then return key .. entry.queue end
  return key
end

local function fromSortKey(key)
  return {
    queue = string.sub(key, ${queueStart + 1}),
    number = tonumber(string.sub(key, ${numberStart + 1}, ${segmentStart})),
    segment = tonumber(string.sub(key, ${segmentStart + 1}, ${queueStart})),
  }
end
`;
