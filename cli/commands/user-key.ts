import {
  type JsonOption,
  localTime,
  printJson,
  printLines,
  printTable,
  progress,
} from '../../lib/terminal/output.ts';
import { openSession, retryOverRestart } from '../client/session.ts';
import { instant } from '../values.ts';

interface CreateOptions extends JsonOption {
  label?: string;
  expires?: string;
}

export async function create(user: string | undefined, options: CreateOptions): Promise<void> {
  const expireTime =
    options.expires === undefined ? undefined : instant(options.expires, '--expires', 'future');
  const { security } = await openSession();
  const request = { requestId: '', user: user ?? '', label: options.label ?? '', expireTime };
  const { key, secret } = await security.createApiKey(request, retryOverRestart);

  progress(`Key ${key?.id} of ${key?.user}. Keep it now: it cannot be shown again.`);
  await (options.json ? printJson({ ...key, secret }) : printLines([secret]));
}

export async function list(user: string | undefined, options: JsonOption): Promise<void> {
  const { security } = await openSession();
  const { keys } = await security.listApiKeys({ user: user ?? '' }, retryOverRestart);
  if (options.json) return printJson({ keys });

  await printTable(
    ['ID', 'USER', 'CREATED', 'EXPIRES', 'LABEL'],
    keys.map((key) => [
      key.id,
      key.user,
      localTime(key.createTime),
      localTime(key.expireTime) || 'never',
      key.label,
    ]),
  );
}

export async function revoke(id: string, user: string | undefined, options: JsonOption): Promise<void> {
  const { security } = await openSession();
  await security.revokeApiKey({ requestId: '', user: user ?? '', id }, retryOverRestart);

  progress(`Key ${id} is revoked.`);
  if (options.json) await printJson({ id });
}
