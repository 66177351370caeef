import { stringify } from 'yaml';
import { putMember } from '../../lib/client/library-calls.ts';
import { SearchRequest } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { EditorServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { CreateApiKeyRequest } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { type Cluster, opsframe, Program, until } from '../harness/index.ts';

export const deck = (name: string, cards: string[], jobClass = 'A') =>
  [`* $$ JOB JNM=${name},CLASS=${jobClass}`, `// JOB ${name}`, ...cards, '/&', ''].join('\n');

/** What an operator does at a cluster. */
export function operatorAt(cluster: Cluster) {
  const { admin } = cluster;
  let adminKey: Promise<string> | undefined;
  const keyOf = async (as = admin) => (await as.security.createApiKey(CreateApiKeyRequest.create())).secret;

  async function spawn(args: string[], { input = '', key = undefined, env = {} } = {}, program = opsframe) {
    adminKey ??= keyOf();
    const variables = {
      ...cluster.cliVariables,
      OPSFRAME_HOME: cluster.home.root,
      OPSFRAME_API_KEY: key ?? (await adminKey),
    };
    return new Program(program, args, { input, env: { ...variables, ...env } });
  }
  const cli = async (args: string[], options = {}) => (await spawn(args, options)).ended;

  async function logged(filter = {}, as = admin) {
    const { records } = await as.canzlog.search(
      SearchRequest.create({ filter, pageSize: 1000, backward: true }),
    );
    return records.map(({ message }) => message!);
  }

  return {
    spawn,
    cli,
    keyOf,
    logged,
    heard: (text: string) => until(async () => (await logged({ text })).at(-1), `"${text}" on the console`),
    async enter(text: string, as = admin) {
      const { messages, returnCode } = await as.console.enter({ requestId: '', text });
      return { messages, returnCode, text: messages.flatMap(({ lines }) => lines).join('\n') };
    },
    feed: (...lines: string[]) => admin.console.feed({ requestId: '', origin: 'web1', lines }),
    prompt: (text: string) =>
      until(async () =>
        (await admin.console.listPrompts({})).prompts.find(({ lines }) => lines[0]!.includes(text)),
      ),
    async apply(what: 'rules' | 'profile', definitions: object) {
      const { status, stderr } = await cli([what, 'apply', '-'], { input: stringify(definitions) });
      if (status !== 0) throw new Error(stderr);
    },
    storeImod(name: string, source: string) {
      const bytes = Buffer.from(source);
      const header = { name: { sublibrary: 'IJSYSRS.SYSLIB', name, type: 'REXX' }, sizeBytes: bytes.length };
      return putMember(admin.connect(EditorServiceService, 'editor'), header, () => [bytes]);
    },
  };
}
