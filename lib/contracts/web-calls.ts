/** What the web console asks of the gateway beside the services' own RPCs: whatever needs a language or a file format. */

export interface Problem {
  line: number;
  column: number;
  severity: 'error' | 'warning';
  message: string;
}

export interface Visitor {
  user: string;
  rights: string[];
  system: string;
  zone: string;
  signOnCommand: string;
}

interface MemberName {
  sublibrary: string;
  name: string;
  type: string;
}

/** A request as the form has it. An empty `work` keeps the stored deck. */
export interface RequestForm {
  owner: string;
  name: string;
  isExec: boolean;
  work: string;
  options: string;
  /** Of the request that was read. A form without one makes a new request. */
  etag?: string | undefined;
  /** The request was cancelled when it was read, and the user knows that saving revives it. */
  isCancelled?: boolean | undefined;
  /** These two stand for the options ZONE and CALENDAR, in a form that has fields for them. */
  zone?: string | undefined;
  calendar?: string | undefined;
}

export type Language = 'jcl' | 'rexx' | 'rules' | 'profiles';

export interface TryOut {
  messages: number;
  hits: number;
  /** There were more messages than it reads. */
  isCut: boolean;
  findings: { action: string; time: Date; text: string; would: string[] }[];
}

export interface ShownRecord {
  /** Of the whole record, in bytes. `bytes` and `text` have its first 4,096. */
  length: number;
  bytes: Uint8Array;
  text: string;
}

export interface WebCalls {
  /** `first` counts from 1. An empty `codePage` is the data set's own. */
  readRecords(request: { volume: string; fileId: string; first: number; count: number; codePage: string }): {
    records: ShownRecord[];
    total: number;
  };
  whoAmI(request: object): Visitor;
  check(request: { language: Language; text: string }): { problems: Problem[] };
  decode(request: { bytes: Uint8Array }): { text: string };
  submitDeck(request: { requestId: string; text: string; hold: boolean }): {
    jobs: { name: string; number: number }[];
  };
  readLines(request: { number: number; first: number; count: number }): { lines: string[] };
  findPage(request: { number: number; page: number }): { line: number };
  /** No `text` if the member is not text, or too large to edit here. */
  readMember(request: { name: MemberName; revision: number; password?: string | undefined }): {
    text?: string | undefined;
    etag: string;
  };
  /** An empty `etag` makes a new member. */
  saveMember(request: {
    requestId: string;
    name: MemberName;
    text: string;
    etag: string;
    password?: string | undefined;
  }): { etag: string; revision: number };
  readRequest(request: { owner: string; name: string }): RequestForm;
  previewRequest(request: RequestForm): {
    meaning: string;
    nextTimes: Date[];
    zone: string;
    isHeld: boolean;
    delayedTime?: Date | undefined;
  };
  saveRequest(request: RequestForm & { requestId: string }): object;
  readRules(request: { kind: string; name: string }): { text: string; etag: string };
  /** `etag` is that of the last reading or saving, or empty for a new file. */
  saveRules(request: { requestId: string; text: string; etag: string }): { etag: string };
  /** `text` is YAML with one MSG file. */
  tryRules(request: { text: string; since: Date }): TryOut;
  /** Adds to the MSG file in force. `text` is as for `tryRules`. */
  addActions(request: { requestId: string; text: string }): { file: string };
  readProfile(request: { name: string }): { text: string; etags: Record<string, string> };
  /** `etags` are those of the last reading or saving, by name. Any other profile in the text must be new. */
  saveProfiles(request: { requestId: string; text: string; etags: Record<string, string> }): {
    etags: Record<string, string>;
  };
}
