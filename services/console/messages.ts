/** The console's own messages. Ids that start with OFC are Opsframe's; the others are VSE's. */

export const explanations: Record<string, string> = {
  '1C39I': 'The command belongs to the spool, whose answer follows.',
  '1I40I': 'The console has nothing to do, and is ready for a command.',
  OFC01I: 'No service has a command of that name. HELP lists the commands.',
  OFC02I: 'No prompt that you may answer has that reply id. It may have been answered, or its job cancelled.',
  OFC03I: 'A service did not answer, so its commands cannot be used or listed until it is back.',
  OFC04I: 'An open prompt, with its reply id, partition and job; or word that there is none.',
  OFC05I: 'HELP knows no command or message of that name.',
  OFC06I: 'The command was refused and changed nothing. The text gives the cause and the remedy.',
};

export function formatReplyId(replyId: number): string {
  return String(replyId).padStart(4, '0');
}

export const messages = {
  passedToSpool: '1C39I  COMMAND PASSED TO POWER',
  ready: '1I40I  READY',
  unknownVerb: (verb: string): string => `OFC01I ${verb.slice(0, 16)} IS NOT A COMMAND. HELP LISTS THEM`,
  noPrompt: (replyId: number): string =>
    `OFC02I NO PROMPT OF YOURS HAS REPLY ID ${formatReplyId(replyId)}. REPLID LISTS THOSE THAT ARE OPEN`,
  serviceAway: (service: string): string =>
    `OFC03I THE ${service.toUpperCase()} SERVICE DOES NOT ANSWER. CHECK IT WITH opsframe status`,
  openPrompt: (text: string): string => `OFC04I ${text}`,
  noHelp: (topic: string): string =>
    `OFC05I THERE IS NO HELP FOR ${topic.slice(0, 16)}. HELP LISTS THE COMMANDS`,
  refused: (cause: string): string => `OFC06I ${cause}`,
};
