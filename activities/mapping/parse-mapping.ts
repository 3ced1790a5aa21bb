import type { Mapping } from './mapping';
import type * as Parser from './parser';

/** Checks settings in the form of fleetmeter.json. Throws a UsageError that begins with `origin` and names the key. */
export function parseMapping(settings: unknown, origin = 'The mapping'): Mapping {
  return loadParser().parseMapping(settings, origin);
}

/** Reads and checks a fleetmeter.json. Every fault, a missing file too, is a UsageError that names the file. */
export function readMappingFile(path: string): Mapping {
  return loadParser().readMappingFile(path);
}

/** A command that reads no mapping does not wait for the schema and its libraries. */
function loadParser(): typeof Parser {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  return require('./parser') as typeof Parser;
}
