/** A shorter value, or line of a value, cannot be masked in output without hiding ordinary text. */
export const secretBytesMin = 6;
export const secretBytesMax = 64 * 1024;
