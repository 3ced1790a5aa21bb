import { existsSync } from 'node:fs';
import { resolve } from 'node:path';

export interface TlsFiles {
  caFile?: string;
  /** Trusts the operating system's authorities beside Node's. */
  systemCas?: boolean;
  certFile?: string;
  keyFile?: string;
}

/** The files that libpq's variables name, for those that the URL leaves open. */
export function withFilesOfVariables(
  named: TlsFiles,
  { PGSSLROOTCERT, PGSSLCERT, PGSSLKEY }: NodeJS.ProcessEnv,
  { cwd, needsAuthority }: { cwd: string; needsAuthority: boolean },
): TlsFiles {
  // The variables serve every database on a machine, so libpq passes over a missing file that it can do without.
  const found = (path: string | undefined, isNeeded = false): string | undefined =>
    path && (isNeeded || existsSync(resolve(cwd, path))) ? resolve(cwd, path) : undefined;
  const files = { ...named };
  if (!files.caFile && !files.systemCas) {
    if (PGSSLROOTCERT === 'system') files.systemCas = true;
    else files.caFile = found(PGSSLROOTCERT, needsAuthority);
  }
  files.certFile ??= found(PGSSLCERT);
  files.keyFile ??= found(PGSSLKEY);
  return files;
}
