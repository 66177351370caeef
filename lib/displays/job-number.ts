/** A job's number as every display shows it: five digits or more. */
export function formatJobNumber(number: number): string {
  return String(number).padStart(5, '0');
}

export function jobTitle({ name, number }: { name: string; number: number }): string {
  return `${name} ${formatJobNumber(number)}`;
}
