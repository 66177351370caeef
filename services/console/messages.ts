/** The console's own messages. Ids that start with OFC are Opsframe's; the others are VSE's and FAQS's. */

export const explanations: Record<string, string> = {
  '1C39I': 'The command belongs to the spool, whose answer follows.',
  '1I40I': 'The console has nothing to do, and is ready for a command.',
  OFC01I: 'No service has a command of that name. HELP lists the commands.',
  OFC02I: 'No prompt that you may answer has that reply id. It may have been answered, or its job cancelled.',
  OFC03I: 'A service did not answer, so its commands cannot be used or listed until it is back.',
  OFC04I: 'An open prompt, with its reply id, partition and job; or word that there is none.',
  OFC05I: 'HELP knows no command or message of that name.',
  OFC06I: 'The command was refused and changed nothing. The text gives the cause and the remedy.',
  OFC07I: 'A message from a user, or from one of their actions.',
  OFC08I: 'How many held lines K E has released.',
  OFC09I: 'A file of definitions was copied, renamed, deleted or loaded.',
  OFC10I: 'The audit of a change to the files of definitions.',
  OFC11I:
    'An IMOD is running, is being cancelled, or has ended with that return code. AO IMODS lists those that run.',
  OFC12E: 'An IMOD has ended with an error or at a limit, or was cancelled. What it did before stands.',
  OFC13E: 'The console that ran an IMOD has died. The IMOD is not run again: the log shows how far it came.',
  OFC20I: 'An action that is only simulated would have done this.',
  OFC21A: 'Actions have set one another off, or one has set off itself. The chain is cut here.',
  OFC22A:
    'An action has passed its rate limit. For a minute it does nothing, so look for prompts that it leaves open.',
  OFC23A: 'An action could not do what it was to do. The text gives the cause. It is not tried again.',
  OFC24A:
    'So many delayed commands and waits are stored that new ones were left out. Look for an action that floods.',
  OFC25A:
    'Syslog datagrams came faster than they could be stored. Over TCP the sender is slowed down instead.',
  OFC26A:
    'A job did not accept the reply of an action. The action does not try again, so the prompt stays open.',
  OFC30A:
    'Auto pause on abend holds the job in its partition, with its files and devices. Any reply lets it go on.',
  GAO647: 'The file of console commands is in force.',
  GAO648I: 'The file of actions is in force.',
  GFT260I: 'The file of online commands is in force.',
};

const loadedAs: Record<string, string> = {
  MSG: 'GAO648I ACTION',
  CMD: 'GAO647 COMMAND',
  ONLINE: 'GFT260I ONLINE COMMAND',
};

export function formatReplyId(replyId: number): string {
  return String(replyId).padStart(4, '0');
}

export const messages = {
  passedToSpool: '1C39I  COMMAND PASSED TO POWER',
  ready: '1I40I  READY',
  unknownVerb: (verb: string): string => `OFC01I ${verb.slice(0, 16)} IS NOT A COMMAND. HELP LISTS THEM`,
  absentVerb: (verb: string, reason: string): string => `OFC01I ${verb} IS NOT A COMMAND HERE: ${reason}`,
  noPrompt: (replyId: number): string =>
    `OFC02I NO PROMPT OF YOURS HAS REPLY ID ${formatReplyId(replyId)}. REPLID LISTS THOSE THAT ARE OPEN`,
  serviceAway: (service: string): string =>
    `OFC03I THE ${service.toUpperCase()} SERVICE DOES NOT ANSWER. CHECK IT WITH opsframe status`,
  openPrompt: (text: string): string => `OFC04I ${text}`,
  noHelp: (topic: string): string =>
    `OFC05I THERE IS NO HELP FOR ${topic.slice(0, 16)}. HELP LISTS THE COMMANDS`,
  refused: (cause: string): string => `OFC06I ${cause}`,
  told: (from: string, to: string, text: string): string =>
    `OFC07I FROM ${from}${to && ` TO ${to}`}: ${text}`,
  released: (count: number): string => `OFC08I HELD LINES RELEASED: ${count}`,
  fileDone: (text: string): string => `OFC09I ${text}`,
  loaded: (kind: string, name: string): string => `${loadedAs[kind] ?? `OFC09I ${kind}`} FILE ${name} LOADED`,
  fileChanged: (user: string, text: string): string => `OFC10I ${user} ${text}`,
  imodState: (name: string, id: number, state: string): string => `OFC11I IMOD ${name} ${id} ${state}`,
  imodFailed: (name: string, id: number, cause: string): string =>
    `OFC12E IMOD ${name} ${id} HAS ENDED: ${cause}`,
  imodLost: (name: string, id: number): string =>
    `OFC13E IMOD ${name} ${id} WAS LOST WITH ITS CONSOLE. CHECK WHAT IT DID`,
  tooManyTasks: 'OFC24A 100,000 DELAYED COMMANDS AND WAITS ARE STORED, AND MORE WERE LEFT OUT',
  syslogDropped: (count: number): string => `OFC25A ${count} SYSLOG LINES WERE DROPPED. SEND THEM OVER TCP`,
};
