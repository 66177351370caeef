// What a command sets RC to. The numbers follow HLLAPI, the interface of terminal emulators.
export const returnCodes = {
  notConnected: 1,
  badOperand: 2,
  timedOut: 4,
  inhibited: 5,
  tooLong: 6,
  badPosition: 7,
  notInitialized: 8,
  systemError: 9,
  notAllowed: 11,
  hostGone: 12,
  textNotFound: 24,
} as const;

/** A command has failed, and the exec goes on. The message never holds text that was to be typed. */
export class AtoFault extends Error {
  readonly returnCode: number;

  constructor(kind: keyof typeof returnCodes, message: string) {
    super(message);
    this.returnCode = returnCodes[kind];
  }
}
