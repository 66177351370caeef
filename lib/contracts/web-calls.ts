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
}

export type Language = 'jcl' | 'rexx' | 'rules' | 'profiles';

export interface TryOut {
  messages: number;
  hits: number;
  /** There were more messages than it reads. */
  isCut: boolean;
  findings: { action: string; time: Date; text: string; would: string[] }[];
}

export interface WebCalls {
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
  previewRequest(request: RequestForm): { meaning: string; nextTimes: Date[] };
  saveRequest(request: RequestForm & { requestId: string; isNew: boolean }): object;
  readRules(request: { kind: string; name: string }): { text: string; etag: string };
  /** `etag` is that of the last reading or saving, or empty for a new file. */
  saveRules(request: { requestId: string; text: string; etag: string }): { etag: string };
  /** `text` is YAML with one MSG file. */
  tryRules(request: { text: string; since: Date }): TryOut;
  /** Adds to the MSG file in force. `text` is as for `tryRules`. */
  addActions(request: { requestId: string; text: string }): { file: string };
  readProfile(request: { name: string }): { text: string };
  saveProfiles(request: { requestId: string; text: string }): object;
}
