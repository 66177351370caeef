export const displayLinesMax = 1000;

export const explanations = {
  OFD01I: 'A device was changed as the command asked. The change is stored, and wins over the site file.',
  OFD02I: 'The command was refused, and nothing was changed. The text gives the cause and the remedy.',
  OFD03I: `A display stops after ${displayLinesMax} lines. \`opsframe dataset ls\` lists every data set.`,
};

export const messages = {
  changed: (what: string): string => `OFD01I ${what.toUpperCase()}`,
  refused: (verb: string, cause: string): string => `OFD02I ${verb.slice(0, 16)} REFUSED: ${cause}`,
  moreLines: (count: number): string => `OFD03I ${count} MORE LINES: USE opsframe dataset ls`,
};
