import { Refusal } from '../refusal.ts';
import { type Principal, type RightName, requireRight } from './principal.ts';

/**
 * `public` needs no token, `signed-in` any token, and `user` any user's: the handler then limits them to
 * what they own. A list names the services that may call, and `usersAnd` those that may beside any user.
 */
export type Rule =
  'public' | 'signed-in' | 'user' | RightName | readonly string[] | { readonly usersAnd: readonly string[] };

const jobWriters = ['partition', 'power'];
const trusted = ['power', 'console', 'canzlog', 'scheduler', 'editor', 'devices'];

const rules: Record<string, Record<string, Rule>> = {
  'grpc.health.v1.Health': { Check: 'public', List: 'public', Watch: 'public' },
  'grpc.reflection.v1.ServerReflection': { ServerReflectionInfo: 'signed-in' },
  'grpc.reflection.v1alpha.ServerReflection': { ServerReflectionInfo: 'signed-in' },
  'opsframe.canzlog.v1.CanzlogService': {
    Search: 'user',
    Follow: 'user',
    Count: 'user',
    Print: 'user',
    GetStatus: 'user',
  },
  'opsframe.canzlog.v1.StatisticsService': {
    ListStatistics: 'OPERATOR',
    WatchMonitoring: [...trusted, 'partition'],
    RecordCommands: [...trusted, 'partition'],
  },
  'opsframe.command.v1.CommandService': { Describe: 'signed-in', Execute: 'user' },
  'opsframe.console.v1.ConsoleService': {
    Enter: 'user',
    ListPrompts: 'user',
    Reply: 'user',
    GetSession: 'user',
    ListHeld: 'user',
    ReleaseHeld: 'OPERATOR',
    Tell: 'user',
    Feed: 'OPERATOR',
    Write: [...jobWriters, 'scheduler', 'devices', 'security', 'canzlog'],
    Ask: ['partition', 'scheduler'],
    WithdrawPrompts: [...jobWriters, 'scheduler'],
  },
  'opsframe.console.v1.AutomationService': {
    PutFiles: 'OPERATOR',
    ListFiles: 'OPERATOR',
    GetFile: 'OPERATOR',
    CopyFile: 'OPERATOR',
    DeleteFile: 'OPERATOR',
    LoadFile: 'OPERATOR',
    ListActions: 'OPERATOR',
    StartImod: 'OPERATOR',
    ListImods: 'user',
    CancelImod: 'user',
    GetFilter: ['canzlog'],
    AdvanceReader: ['canzlog'],
    WatchStartup: ['partition'],
  },
  'opsframe.console.v1.GlobalService': { GetGlobal: 'user', SetGlobal: 'user' },
  'opsframe.devices.v1.DiskService': {
    ListVolumes: 'user',
    InitializeVolume: 'OPERATOR',
    ListDataSets: 'user',
    GetDataSet: 'user',
    CheckOutput: 'SUBMIT',
    WriteDataSet: 'SUBMIT',
    ReadDataSet: 'user',
    DeleteDataSet: 'SUBMIT',
    DefineCluster: 'SUBMIT',
    DefineIndex: 'SUBMIT',
    BuildIndex: 'SUBMIT',
    DefinePath: 'SUBMIT',
    AlterDataSet: 'SUBMIT',
    SeekRecords: 'user',
    GetLayout: 'user',
    ReadFields: 'user',
  },
  'opsframe.devices.v1.LeaseService': { Hold: 'SUBMIT', ListLeases: 'OPERATOR' },
  'opsframe.devices.v1.UnitRecordService': {
    CheckOutputDevice: ['power'],
    Feed: ['power'],
    ListErrors: 'OPERATOR',
    ListPrintouts: 'user',
    ReadPrintout: 'user',
  },
  'opsframe.devices.v1.TapeService': {
    ListReels: 'user',
    InitializeReel: 'SUBMIT',
    PutReel: 'SUBMIT',
    GetReel: 'user',
    DeleteReel: 'SUBMIT',
    MountReel: 'SUBMIT',
    ControlTape: 'SUBMIT',
    ReadTapeFile: 'user',
    WriteTapeFile: 'SUBMIT',
  },
  'opsframe.devices.v1.UnitService': {
    ListDevices: 'user',
    AddDevice: 'OPERATOR',
    DeleteDevice: 'OPERATOR',
    SetDeviceState: 'OPERATOR',
  },
  'opsframe.editor.v1.EditorService': {
    DefineLibrary: 'user',
    DeleteLibrary: 'user',
    GetLibrary: 'user',
    ListLibraries: 'user',
    SetAccess: 'user',
    PutMember: 'user',
    ReadMember: 'user',
    ListMembers: 'user',
    ListRevisions: 'user',
    CopyMember: 'user',
    DeleteMember: 'user',
    ResolveMember: 'user',
    FetchContent: ['partition', 'console'],
    AlterLibrary: 'user',
    AlterMember: 'user',
    LockMember: 'user',
    UnlockMember: 'user',
    Scan: 'user',
  },
  'opsframe.editor.v1.HistoryService': {
    ListChanges: 'user',
    Compare: 'user',
    Recover: 'user',
    ListPurged: 'user',
    Checkout: 'user',
    Checkin: 'user',
  },
  'opsframe.editor.v1.MailService': {
    SendMail: 'user',
    ListMail: 'user',
    OpenMail: 'user',
    DeleteMail: 'user',
    DeliverNotice: ['console'],
  },
  'opsframe.editor.v1.SessionService': { Enter: 'user', Converse: 'user', BuildDeck: 'user' },
  'opsframe.flow.v1.FlowService': {
    ApplyFlows: 'user',
    GetFlow: 'user',
    ListFlows: 'user',
    DeleteFlow: 'user',
    PauseFlow: 'user',
    StartRun: 'user',
    Backfill: 'user',
    GetRun: 'user',
    ListRuns: 'user',
    WaitRun: 'user',
    Rerun: 'user',
    MarkTask: 'user',
    AnswerTask: 'user',
    CancelRun: 'user',
    Signal: 'user',
    Forecast: 'user',
    TestNotice: 'user',
    WatchFiles: ['partition'],
    ReportFile: ['partition'],
  },
  'opsframe.power.v1.FailureService': {
    ListFailures: 'user',
    AcknowledgeFailures: 'user',
    ReportFailure: ['scheduler'],
  },
  'opsframe.power.v1.OperationsService': {
    GetStatus: 'user',
    UpdatePartitions: 'OPERATOR',
    SetShutdown: 'OPERATOR',
    SendMessage: 'user',
    Offload: 'OPERATOR',
    Load: 'OPERATOR',
    SaveAccount: 'OPERATOR',
    Receive: 'SUBMIT',
  },
  'opsframe.power.v1.WriterService': {
    ListWriters: 'user',
    StartWriter: 'OPERATOR',
    StopWriter: 'OPERATOR',
    ConfirmForms: 'OPERATOR',
    RestartWriter: 'OPERATOR',
  },
  'opsframe.power.v1.PowerService': {
    Submit: 'SUBMIT',
    SubmitStream: 'SUBMIT',
    BatchSubmit: 'user',
    RunJobs: 'user',
    CreateListing: { usersAnd: ['scheduler'] },
    GetJob: 'user',
    ListJobs: 'user',
    WaitJob: 'user',
    ExplainJob: 'user',
    FlushJob: 'user',
    CancelJob: 'user',
    RestartJob: 'SUBMIT',
    SearchOutput: 'user',
    ReadCards: 'user',
    ReadOutput: 'user',
    FollowOutput: 'user',
    ListEntries: 'user',
    AlterEntries: 'user',
    HoldEntries: 'user',
    ReleaseEntries: 'user',
    DeleteEntries: 'user',
    ListPartitions: 'user',
    Watch: 'user',
  },
  'opsframe.power.v1.AdmissionService': {
    SetPool: 'SUBMIT',
    DeletePool: 'SUBMIT',
    ListPools: 'user',
    Pause: 'OPERATOR',
    Resume: 'OPERATOR',
    GetPause: 'user',
  },
  'opsframe.power.v1.StandardsService': {
    GetStandards: { usersAnd: ['partition'] },
    UpdateStandards: 'OPERATOR',
  },
  'opsframe.power.v1.WorkService': {
    Work: ['partition'],
    ReadDeck: ['partition'],
    GetCredential: ['partition'],
    GetSecrets: ['partition'],
  },
  'opsframe.process.v1.ProcessService': { GetProcess: 'OPERATOR' },
  'opsframe.scheduler.v1.SchedulerService': {
    Schedule: 'user',
    Change: 'user',
    Replace: 'user',
    Cancel: 'user',
    Delay: 'user',
    Skip: 'user',
    Hold: 'user',
    Release: 'user',
    Transfer: 'user',
    Apply: 'user',
    Query: 'user',
    When: 'user',
    ListClosedDays: 'user',
    ListRuns: 'user',
    GetConfig: 'user',
    SetClass: 'user',
    SetDisplay: 'user',
    RunCommand: 'user',
  },
  'opsframe.security.v1.SecretService': {
    SetSecret: 'SUBMIT',
    ListSecrets: 'user',
    DeleteSecret: 'user',
    GrantSecret: 'user',
    ResealSecrets: 'ADMIN',
    OpenSecrets: ['power'],
  },
  'opsframe.security.v1.SecurityService': {
    Login: 'public',
    Delegate: ['scheduler', 'power', 'devices', 'console', 'canzlog'],
    CreateUser: 'ADMIN',
    GetUser: { usersAnd: ['editor'] },
    ListUsers: 'ADMIN',
    SetRights: 'ADMIN',
    SetPassword: 'user',
    DeleteUser: 'ADMIN',
    CreateApiKey: 'user',
    ListApiKeys: 'user',
    RevokeApiKey: 'user',
    AlterUser: 'ADMIN',
    PutProfiles: 'ADMIN',
    ListProfiles: 'ADMIN',
    DeleteProfile: 'ADMIN',
    WatchRevocations: [...trusted, 'partition', 'gateway'],
    ReportRefusal: [...trusted, 'gateway'],
  },
};

const rulesByPath = new Map<string, Rule>(
  Object.entries(rules).flatMap(([service, methods]) =>
    Object.entries(methods).map(([method, rule]) => [`/${service}/${method}`, rule] as const),
  ),
);

export function ruleFor(path: string): Rule | undefined {
  return rulesByPath.get(path);
}

function admits(rule: Rule, { kind, name }: Principal): boolean {
  if (typeof rule === 'string') return kind === 'user';
  if ('usersAnd' in rule) return kind === 'user' || rule.usersAnd.includes(name);
  return kind === 'service' && rule.includes(name);
}

/** An RPC with no rule is refused to everyone. */
export function authorize(principal: Principal, path: string): void {
  const rule = ruleFor(path) ?? [];
  if (rule === 'public' || rule === 'signed-in') return;

  const method = path.slice(path.lastIndexOf('/') + 1);
  if (!admits(rule, principal))
    throw new Refusal('PERMISSION_DENIED', `${principal.name} may not call ${method}.`);
  if (typeof rule === 'string' && rule !== 'user') requireRight(principal, rule, `for ${method}`);
}
