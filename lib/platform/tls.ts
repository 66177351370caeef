import { X509Certificate } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createSecureContext, rootCertificates, type SecureContext } from 'node:tls';
import { messageOf, Refusal } from './refusal.ts';

const rereadMs = 1000;

export interface TlsFiles {
  readonly ca: Buffer;
  /** Trusted for Redis and NATS alone. */
  readonly serversCa?: Buffer | undefined;
  /** A user's client has none. */
  readonly identity?: { readonly cert: Buffer; readonly key: Buffer };
}

/** The name that a service's certificate must carry, whatever address it is reached at. */
export function certificateName(service: string): string {
  return `opsframe-${service}`;
}

/** Certificates on disk, which may be replaced at any time. A set that does not fit together is passed over. */
export class Certificates {
  current: TlsFiles;
  private readonly read: () => TlsFiles;
  private readonly listeners = new Set<() => void>();

  /** `ca.crt` and, for a service, `tls.crt` and `tls.key`: the layout of a Kubernetes TLS Secret. */
  static inDirectory(directory: string): Certificates {
    const file = (name: string): Buffer => readFileSync(join(directory, name));
    return new Certificates(directory, () => ({
      ca: file('ca.crt'),
      serversCa: existsSync(join(directory, 'servers-ca.crt')) ? file('servers-ca.crt') : undefined,
      identity: existsSync(join(directory, 'tls.crt'))
        ? { cert: file('tls.crt'), key: file('tls.key') }
        : undefined,
    }));
  }

  static ofAuthority(file: string): Certificates {
    return new Certificates(file, () => ({ ca: readFileSync(file) }));
  }

  private constructor(place: string, read: () => TlsFiles) {
    this.read = read;
    try {
      this.current = checked(read());
    } catch (error) {
      throw new Refusal(
        'FAILED_PRECONDITION',
        `The certificates in ${place} cannot be used: ${messageOf(error)}. \`opsframe init\` makes a set.`,
      );
    }
    setInterval(() => this.reread(), rereadMs).unref();
  }

  get expiresAt(): number | undefined {
    const { identity } = this.current;
    return identity && Date.parse(new X509Certificate(identity.cert).validTo);
  }

  requireName(service: string): void {
    const { identity } = this.current;
    const name = certificateName(service);
    if (identity && new X509Certificate(identity.cert).checkHost(name)) return;
    throw new Refusal(
      'FAILED_PRECONDITION',
      `OPSFRAME_TLS_DIRECTORY has no tls.crt for ${name}, so no caller would accept this service. Give it its own.`,
    );
  }

  /** Calls the listener now and at each change. Returns how to stop. */
  follow(listener: () => void): () => void {
    this.listeners.add(listener);
    listener();
    return () => this.listeners.delete(listener);
  }

  private reread(): void {
    const joined = ({ ca, serversCa, identity }: TlsFiles): string =>
      `${ca}${serversCa}${identity?.cert}${identity?.key}`;
    try {
      const files = this.read();
      if (joined(files) === joined(this.current)) return;
      this.current = checked(files);
    } catch {
      return;
    }
    for (const listener of this.listeners) listener();
  }
}

function checked(files: TlsFiles): TlsFiles {
  new X509Certificate(files.ca);
  createSecureContext({ ca: files.ca, ...files.identity });
  return files;
}

let own: Certificates | undefined;

/** Those of `OPSFRAME_TLS_DIRECTORY`. With them, every gRPC connection of this process is encrypted. */
export function ownCertificates(): Certificates | undefined {
  const directory = process.env.OPSFRAME_TLS_DIRECTORY;
  if (directory) own ??= Certificates.inDirectory(directory);
  return own;
}

const serverContexts = new WeakMap<TlsFiles, SecureContext>();

/**
 * Made once for each set of files. Parsing the public authorities takes some 50 ms: if each connection did that, the
 * attempts to reconnect after an outage would starve one another, time out, and never end.
 */
function serverContextOf(files: TlsFiles): SecureContext {
  const context =
    serverContexts.get(files) ??
    createSecureContext({
      ca: [files.ca, files.serversCa ?? '', ...rootCertificates].join('\n'),
      ...files.identity,
    });
  serverContexts.set(files, context);
  return context;
}

/** For Redis and NATS, which may be a provider's. Both clients read it anew for each connection. */
export function serverTlsOptions(certificates = ownCertificates()): { secureContext?: SecureContext } {
  if (!certificates) return {};
  return {
    get secureContext() {
      return serverContextOf(certificates.current);
    },
  };
}
