export const explanations: Record<string, string> = {
  BNH920I: 'How many records of command statistics follow.',
  CNM102I: 'Heads what PRINT has written.',
  CNM162I:
    'A reader of the log is within two plots of losing messages. Find the flood with `opsframe log --since 10m --count message`, or what holds the reader up: Redis for automation, the disk for the archive.',
  CNM163I: 'A dynamic data space has grown by a plot, because a reader is far behind.',
  CNM164A:
    'A reader has missed messages. Expected: automation skipped them, as SkipLevel says. Unexpected: they were overwritten first. No action ran for what automation missed, so check the jobs of that time; the archive still has it. What the archive missed shows as a gap in searches.',
  CNM600I: 'Heads the status of the log.',
  OFZ01A:
    "The log's archive cannot be written. Messages wait in the data space until it is full. Put the cause right: archiving goes on by itself.",
  OFZ02E: 'A segment of the archive is damaged, and searches pass it over. Copy it back from a backup.',
  OFZ03I: 'PRINT has ended, or is going on and will say when it has.',
  OFZ04I: 'RESTYLE has put the statements in force, or CMDMON has changed what is measured.',
  OFZ05I:
    'Command statistics have been stored as that member, and given to the capture procedure if there is one.',
  OFZ06E:
    'A command of the log, or a capture of statistics, was refused or found nothing. The text gives the cause and the remedy.',
};

export function megabytes(bytes: number): string {
  return `${Number((bytes / 2 ** 20).toFixed(3))} megabytes`;
}

export const messages = {
  grown: (bytes: number): string => `CNM163I Data buffering storage has increased to ${megabytes(bytes)}`,
  severe: (reader: string, seconds: number | undefined): string =>
    `CNM162I ${reader} buffering is severe. ${seconds === undefined ? 'Messages will be lost once more arrive' : `Messages lost in about ${Math.round(seconds)} seconds`}`,
  archiveFailed: (cause: string): string => `OFZ01A THE LOG CANNOT BE ARCHIVED: ${cause}`,
  damaged: (name: string): string => `OFZ02E THE ARCHIVE'S SEGMENT ${name} IS DAMAGED`,
  printed: (text: string): string => `OFZ03I ${text}`,
  styled: (text: string): string => `OFZ04I ${text}`,
  captured: (count: number, member: string, lost: number): string =>
    `OFZ05I ${count} COMMAND STATISTICS RECORDS ARE CAPTURED IN ${member}${lost > 0 ? `; ${lost} MORE WERE OVERWRITTEN FIRST` : ''}`,
  refused: (cause: string): string => `OFZ06E ${cause}`,
};
