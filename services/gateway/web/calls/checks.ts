// The same readers that the services use, for faults that are shown as one types.
import { z } from 'zod';
import { rulesFileSchema } from '../../../../lib/automation/files/schema.ts';
import { profilesFile } from '../../../../lib/contracts/profiles.ts';
import type { Language, Problem } from '../../../../lib/contracts/web-calls.ts';
import { analyzeDeck } from '../../../../lib/jcl/analysis/index.ts';
import { messageOf } from '../../../../lib/platform/refusal.ts';
import { compile, RexxError } from '../../../../lib/rexx/index.ts';
import { decodeText } from '../../../../lib/text/decode.ts';
import { parseYaml } from '../../../../lib/text/yaml.ts';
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
    return [...messageOf(error).matchAll(/^:(\d+):(\d+): (.*)/gm)].map(([, line, column, message = '']) => ({
      line: Number(line),
      column: Number(column),
      severity: 'error',
      message,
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
