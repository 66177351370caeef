// The site's own certificate authority, and the certificates that it gives.
import 'reflect-metadata';
import { createPrivateKey, KeyObject, randomBytes, webcrypto } from 'node:crypto';
import { isIP } from 'node:net';
import * as x509 from '@peculiar/x509';
import { z } from 'zod';
import type { Home } from '../home.ts';

const algorithm = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const dayMs = 86_400_000;
const lifeDays = { authority: 3650, certificate: 365 };
const file = 'secrets/authorities.json';

const pair = z.object({ certificate: z.string(), key: z.string() });
export type Pair = z.infer<typeof pair>;

async function make(
  name: string,
  days: number,
  extensions: x509.Extension[],
  authority?: Pair,
): Promise<Pair> {
  const keys = await webcrypto.subtle.generateKey(algorithm, true, ['sign', 'verify']);
  const issuer = authority && new x509.X509Certificate(authority.certificate);
  const der = authority && createPrivateKey(authority.key).export({ type: 'pkcs8', format: 'der' });
  const certificate = await x509.X509CertificateGenerator.create({
    serialNumber: `01${randomBytes(15).toString('hex')}`,
    subject: `CN=${name}`,
    issuer: issuer?.subject ?? `CN=${name}`,
    // For a node whose clock is behind.
    notBefore: new Date(Date.now() - dayMs),
    notAfter: new Date(Date.now() + days * dayMs),
    signingAlgorithm: algorithm,
    publicKey: keys.publicKey,
    signingKey: der
      ? await webcrypto.subtle.importKey('pkcs8', der, algorithm, false, ['sign'])
      : keys.privateKey,
    extensions: [
      ...extensions,
      await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
      ...(issuer ? [await x509.AuthorityKeyIdentifierExtension.create(issuer.publicKey)] : []),
    ],
  });
  const key = KeyObject.from(keys.privateKey).export({ type: 'pkcs8', format: 'pem' }).toString();
  return { certificate: `${certificate.toString('pem')}\n`, key };
}

function newAuthority(): Promise<Pair> {
  return make(`Opsframe authority ${randomBytes(4).toString('hex')}`, lifeDays.authority, [
    new x509.BasicConstraintsExtension(true, 0, true),
    new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign, true),
  ]);
}

/** The first signs. The next and the previous one are trusted too, so that pods need not all change at once. */
export async function authorities(site: Home, rotates = false): Promise<[Pair, ...Pair[]]> {
  const text = site.read(file);
  const stored = text === undefined ? undefined : z.tuple([pair, pair], pair).parse(JSON.parse(text));
  const all: [Pair, ...Pair[]] =
    stored && rotates
      ? [stored[1], await newAuthority(), stored[0]]
      : (stored ?? [await newAuthority(), await newAuthority()]);
  site.write(file, JSON.stringify(all, null, 2));
  return all;
}

/** For a server and a client alike. The first name is its subject. */
function issue(authority: Pair, names: readonly string[]): Promise<Pair> {
  const { serverAuth, clientAuth } = x509.ExtendedKeyUsage;
  const extensions = [
    new x509.BasicConstraintsExtension(false, undefined, true),
    new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
    new x509.ExtendedKeyUsageExtension([serverAuth, clientAuth]),
    new x509.SubjectAlternativeNameExtension(
      names.map((value) => ({ type: isIP(value) ? 'ip' : 'dns', value })),
    ),
  ];
  return make(names[0] ?? '', lifeDays.certificate, extensions, authority);
}

/** The one that was issued before, as long as it fits and has over half of its life left. */
export async function certificateFor(
  site: Home,
  authority: Pair,
  names: readonly string[],
  renews: boolean,
): Promise<Pair> {
  const name = `secrets/${names[0]}.certificate.json`;
  const basis = [authority.certificate, ...names].join();
  const kept = pair.extend({ basis: z.literal(basis) }).safeParse(site.readJson(name)).data;
  const leftMs = kept ? new x509.X509Certificate(kept.certificate).notAfter.getTime() - Date.now() : 0;
  if (kept && !renews && leftMs > (lifeDays.certificate * dayMs) / 2) return kept;

  const issued = await issue(authority, names);
  site.write(name, JSON.stringify({ ...issued, basis }));
  return issued;
}
