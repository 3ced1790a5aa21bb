import { readFileSync } from 'node:fs';
import { FleetmeterError, messageOf } from '../../errors';
import type { Tls } from '../database-url';

export function tlsOptions(tls: Tls): { rejectUnauthorized: true; ca?: string; cert?: string; key?: string } {
  return { rejectUnauthorized: true, ca: read(tls.caFile), cert: read(tls.certFile), key: read(tls.keyFile) };
}

function read(file: string | undefined): string | undefined {
  try {
    return file === undefined ? undefined : readFileSync(file, 'utf8');
  } catch (error) {
    throw new FleetmeterError(`Cannot read a TLS file that the database URL names: ${messageOf(error)}`);
  }
}
