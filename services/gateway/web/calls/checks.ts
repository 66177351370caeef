// The same readers that the services use, for faults that are shown as one types.
import { z } from 'zod';
import { rulesFileSchema } from '../../../../lib/automation/files/schema.ts';
import type { Language, Problem } from '../../../../lib/contracts/web-calls.ts';
import { analyzeDeck } from '../../../../lib/jcl/analysis/index.ts';
import { profilesFile } from '../../../../lib/platform/auth/profile-schema.ts';
import { Refusal } from '../../../../lib/platform/refusal.ts';
import { compile, RexxError } from '../../../../lib/rexx/index.ts';
import { decodeText } from '../../../../lib/text/decode.ts';
import { faultText, parseYaml } from '../../../../lib/text/yaml.ts';
import { type Calls, call } from './call.ts';

export const checkedText = z.string().max(2 ** 20, 'it is over 1 MiB; use the command line');

function rexxProblems(text: string): Problem[] {
  try {
    compile(text, 'exec');
    return [];
  } catch (error) {
    if (!(error instanceof RexxError)) throw error;
    return [
      {
        line: error.place?.line ?? error.line ?? 1,
        column: 1,
        severity: 'error',
        message: `Error ${error.code}: ${error.message}`,
      },
    ];
  }
}

function yamlProblems(text: string, schema: z.ZodType, reference: string): Problem[] {
  try {
    parseYaml(text, '', schema, reference);
    return [];
  } catch (error) {
    if (!(error instanceof Refusal)) return [];
    return error.faults.map((fault) => ({
      line: fault.line ?? 1,
      column: fault.column ?? 1,
      severity: 'error',
      message: faultText(fault),
    }));
  }
}

const checkers: Record<Language, (text: string) => Problem[]> = {
  jcl: (text) => analyzeDeck(text).problems,
  rexx: rexxProblems,
  rules: (text) => yamlProblems(text, rulesFileSchema, 'docs/automation.md'),
  profiles: (text) => yamlProblems(text, profilesFile, 'docs/security.md'),
};

export const checkCalls: Calls<'check' | 'decode'> = {
  check: call(
    z.object({ language: z.enum(['jcl', 'rexx', 'rules', 'profiles']), text: checkedText }),
    ({ language, text }) => ({
      problems: checkers[language](text),
    }),
  ),
  decode: call(z.object({ bytes: z.instanceof(Uint8Array) }), ({ bytes }) => ({
    text: decodeText(bytes).text,
  })),
};
