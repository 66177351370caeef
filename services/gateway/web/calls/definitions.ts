// Files of automation and security profiles, in the YAML that the command line reads and writes.
import { z } from 'zod';
import { type Finding, Replay } from '../../../../lib/automation/actions/replay.ts';
import { RuleSet } from '../../../../lib/automation/actions/rule-set.ts';
import { seenOf } from '../../../../lib/automation/console-message.ts';
import { etagOf, fileJson, fileMessage, fileOf, kindOf } from '../../../../lib/automation/files/encoding.ts';
import { type DefinitionFile, rulesFileSchema } from '../../../../lib/automation/files/schema.ts';
import { SearchRequest } from '../../../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { FileKind } from '../../../../lib/contracts/gen/opsframe/console/v1/definitions.ts';
import { Profile } from '../../../../lib/contracts/gen/opsframe/security/v1/profile.ts';
import type { TryOut } from '../../../../lib/contracts/web-calls.ts';
import { profilesFile } from '../../../../lib/platform/auth/profile-schema.ts';
import { Refusal } from '../../../../lib/platform/refusal.ts';
import { formatYaml, parseYaml } from '../../../../lib/text/yaml.ts';
import { type Calls, type Context, call } from './call.ts';
import { checkedText } from './checks.ts';

const triedMessagesMax = 50_000;
const findingsShownMax = 200;

const saving = z.object({ requestId: z.string(), text: checkedText });

const filesIn = (text: string): DefinitionFile[] =>
  parseYaml(text, 'line', rulesFileSchema, 'docs/automation.md').files;
const actionsIn = (text: string): DefinitionFile['actions'] =>
  filesIn(text).flatMap(({ actions }) => actions);

async function tryOut(
  { text, since }: { text: string; since: Date },
  { backends, service, calling }: Context,
): Promise<TryOut> {
  const replay = new Replay(new RuleSet(actionsIn(text), service.site.zone));
  const result: TryOut = { messages: 0, hits: 0, isCut: false, findings: [] };
  const note = (found: Finding[]): void => {
    result.hits += found.length;
    const shown = found.map(({ action, message, would }) => ({
      action,
      time: new Date(message.at),
      text: message.text,
      would,
    }));
    result.findings = [...result.findings, ...shown].slice(-findingsShownMax);
  };

  let fromSequence = 0;
  do {
    const page = await backends.canzlog.search(
      SearchRequest.create({ filter: { sinceTime: since }, pageSize: 1000, fromSequence }),
      calling,
    );
    note(page.records.flatMap(({ message }) => (message ? replay.take(seenOf(message)) : [])));
    result.messages += page.records.length;
    fromSequence = page.nextSequence;
  } while (fromSequence > 0 && result.messages < triedMessagesMax);

  result.isCut = fromSequence > 0;
  if (!result.isCut) note(replay.finish(service.clock.now()));
  return result;
}

export const definitionCalls: Calls<
  'readRules' | 'saveRules' | 'tryRules' | 'addActions' | 'readProfile' | 'saveProfiles'
> = {
  readRules: call(
    z.object({ kind: z.string(), name: z.string() }),
    async ({ kind, name }, { backends, calling }) => {
      const { file, etag } = await backends.automation.getFile(
        { kind: FileKind[kindOf(kind)], name },
        calling,
      );
      return { text: formatYaml({ files: file ? [fileJson(file)] : [] }), etag };
    },
  ),
  saveRules: call(
    saving.extend({ etag: z.string() }),
    async ({ requestId, text, etag }, { backends, calling }) => {
      const files = filesIn(text);
      await backends.automation.putFiles(
        { requestId, files: files.map(fileMessage), validateOnly: false, etag, createOnly: true },
        calling,
      );
      return { etag: files[0] ? etagOf(files[0]) : etag };
    },
  ),
  tryRules: call(z.object({ text: checkedText, since: z.date() }), tryOut),
  addActions: call(saving, async ({ requestId, text }, { backends: { automation }, calling }) => {
    const { file, etag } = await automation.getFile({ kind: FileKind.MSG, name: '' }, calling);
    if (!file) throw new Refusal('FAILED_PRECONDITION', 'No file of actions is in force. Load one first.');
    const inForce = fileOf(file);
    const files = [fileMessage({ ...inForce, actions: [...inForce.actions, ...actionsIn(text)] })];
    await automation.putFiles({ requestId, files, validateOnly: false, etag }, calling);
    return { file: file.name };
  }),

  readProfile: call(z.object({ name: z.string() }), async ({ name }, { backends, calling }) => {
    const { profiles, etags } = await backends.security.listProfiles({}, calling);
    const profile = profiles.find((each) => each.name === name);
    if (!profile) throw new Refusal('NOT_FOUND', `There is no profile ${name}.`);
    return {
      text: formatYaml({ profiles: [Profile.toJSON(profile)] }),
      etags: { [name]: etags[name] ?? '' },
    };
  }),
  saveProfiles: call(
    saving.extend({ etags: z.record(z.string(), z.string()) }),
    ({ requestId, text, etags }, { backends, calling }) => {
      const { profiles } = parseYaml(text, 'line', profilesFile, 'docs/security.md');
      return backends.security.putProfiles(
        { requestId, profiles: profiles.map((profile) => Profile.create(profile)), etags: { byName: etags } },
        calling,
      );
    },
  ),
};
