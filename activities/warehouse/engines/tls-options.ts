import { existsSync, readFileSync } from 'node:fs';
import { rootCertificates, type ConnectionOptions } from 'node:tls';
import { FleetmeterError, messageOf } from '../../errors';
import type { Tls } from '../url-options';

/** Where Debian, Red Hat, SUSE, and Alpine and macOS keep their authorities. Node 20 cannot ask the system. */
const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];

/** What both drivers hand to Node's TLS. */
export function tlsOptions(tls: Tls): Pick<ConnectionOptions, 'rejectUnauthorized' | 'ca' | 'cert' | 'key'> {
  if (tls.when === 'never') return { rejectUnauthorized: true };
  return {
    rejectUnauthorized: tls.verify !== 'nothing',
    ca: read(tls.caFile) ?? (tls.systemCas ? systemAuthorities() : undefined),
    cert: read(tls.certFile),
    key: read(tls.keyFile),
  };
}

function systemAuthorities(): string {
  const { SSL_CERT_FILE, NODE_EXTRA_CA_CERTS } = process.env;
  const files = [SSL_CERT_FILE || SYSTEM_BUNDLES.find(existsSync), NODE_EXTRA_CA_CERTS];
  return [...rootCertificates, ...files.filter((file) => file && existsSync(file)).map(read)].join('\n');
}

function read(file: string | undefined): string | undefined {
  try {
    return file === undefined ? undefined : readFileSync(file, 'utf8');
  } catch (error) {
    throw new FleetmeterError(
      `Cannot read a TLS file that the database URL or a PGSSL variable names: ${messageOf(error)}`,
    );
  }
}
