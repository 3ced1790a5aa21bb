import { chmod, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { findProgram } from '../../../worker/programs/find-program';
import { runProgram } from './run-program';

export interface Certificates {
  /** The authority that signed `certFile`. */
  caFile: string;
  /** An authority that signed nothing. */
  otherCaFile: string;
  /** Valid for `localhost` only, so that 127.0.0.1 is a name mismatch. */
  certFile: string;
  keyFile: string;
}

const OPENSSL_CONFIG = `
[req]
distinguished_name = name
[name]
[authority]
basicConstraints = critical, CA:TRUE
keyUsage = critical, keyCertSign
[server]
basicConstraints = CA:FALSE
extendedKeyUsage = serverAuth
subjectAltName = DNS:localhost
`;

/** Writes two throwaway authorities and a server's certificate into `folder`. */
export async function makeCertificates(folder: string): Promise<Certificates> {
  const program = findProgram('openssl');
  if (!program) throw new Error('The TLS tests make their certificates with openssl: install it and put it on PATH.');
  const openssl = (line: string): Promise<string> => runProgram([program, ...line.split(' ')], { cwd: folder });
  const request = (name: string, commonName: string): string =>
    `req -config openssl.cnf -newkey rsa:2048 -nodes -keyout ${name}.key -subj /CN=${commonName}`;

  await writeFile(join(folder, 'openssl.cnf'), OPENSSL_CONFIG);
  await Promise.all([
    ...['ca', 'other-ca'].map((name) =>
      openssl(`${request(name, `fleetmeter-${name}`)} -x509 -days 7 -extensions authority -out ${name}.pem`),
    ),
    openssl(`${request('server', 'localhost')} -out server.csr`),
  ]);
  await openssl(
    'x509 -req -in server.csr -CA ca.pem -CAkey ca.key -set_serial 2 -days 7 -sha256 ' +
      '-extfile openssl.cnf -extensions server -out server.pem',
  );
  // PostgreSQL refuses a key that others can read.
  await chmod(join(folder, 'server.key'), 0o600);
  return {
    caFile: join(folder, 'ca.pem'),
    otherCaFile: join(folder, 'other-ca.pem'),
    certFile: join(folder, 'server.pem'),
    keyFile: join(folder, 'server.key'),
  };
}
