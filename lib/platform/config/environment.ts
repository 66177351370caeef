import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { decodeText } from '../../text/decode.ts';
import { messageOf, Refusal } from '../refusal.ts';

const address = /^(\[[0-9a-fA-F:]+\]|[\w.-]+):\d{1,5}$/;

export const listenAddress = z.string().regex(address, 'expected host:port');

export const addressList = z
  .string()
  .refine((text) => text.split(',').every((one) => address.test(one)), 'expected host:port[,host:port...]');

export function hostAndPort(listen: string): { host: string; port: number } {
  const colon = listen.lastIndexOf(':');
  return { host: listen.slice(0, colon).replace(/[[\]]/g, ''), port: Number(listen.slice(colon + 1)) };
}

export function isLoopback(host: string): boolean {
  return /^(127(\.\d+){3}|localhost|::1)$/.test(host);
}

/** A process's settings. Each variable `X` may be given as `X_FILE`, the path of a file that holds it. */
export class Environment {
  private readonly variables: NodeJS.ProcessEnv;

  constructor(variables: NodeJS.ProcessEnv) {
    this.variables = variables;
  }

  /** Refuses a missing or wrong value by the variable's name, without showing the value. */
  read<T>(name: string, schema: z.ZodType<T>): T {
    const value = this.valueOf(name);
    const result = schema.safeParse(value);
    if (result.success) return result.data;

    const cause =
      value === undefined
        ? `is not set: set it, or ${name}_FILE`
        : `is wrong: ${result.error.issues[0]?.message}`;
    throw new Refusal('FAILED_PRECONDITION', `${name} ${cause}.`);
  }

  /** An address on which tokens or passwords arrive. */
  guardedAddress(name: string, isEncrypted: boolean): string {
    const listen = this.read(name, listenAddress);
    if (
      isEncrypted ||
      isLoopback(hostAndPort(listen).host) ||
      this.read('OPSFRAME_ALLOW_PLAINTEXT', z.stringbool().default(false))
    )
      return listen;
    throw new Refusal(
      'FAILED_PRECONDITION',
      `${name} is ${listen}, which is beyond loopback, and there is no TLS. Set OPSFRAME_TLS_DIRECTORY; or, if the network is encrypted by other means, OPSFRAME_ALLOW_PLAINTEXT=true.`,
    );
  }

  private valueOf(name: string): string | undefined {
    const direct = this.variables[name];
    if (direct) return direct;

    const path = this.variables[`${name}_FILE`];
    if (!path) return undefined;
    try {
      return decodeText(readFileSync(path)).text.trim();
    } catch (error) {
      throw new Refusal('FAILED_PRECONDITION', `${name}_FILE cannot be read: ${messageOf(error)}.`);
    }
  }
}
