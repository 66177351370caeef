/**
 * The same as `{ ...base, ...more }`, for code that runs for every job or message. On Node.js 20, a literal that starts
 * with a spread and then adds a field gets a new hidden class each time, which slows both it and all that reads it.
 */
export function merged<Base extends object, More extends object>(
  base: Base,
  more: More,
): Omit<Base, keyof More> & More {
  return Object.assign({}, base, more);
}
