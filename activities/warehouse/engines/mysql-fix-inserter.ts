import type { ResultSetHeader } from 'mysql2';
import { Readable } from 'node:stream';
import type { Knex } from 'knex';
import { FleetmeterError } from '../../errors';
import type { Fixes } from '../../fixes';
import { isFault } from '../database-error';
import { fixNames, type Engine } from './engine';
import { fixRecords, type FixRecords } from './mysql-fix-records';

/** Within a `max_allowed_packet` of 1 MiB. Only long labels make more. */
const MOST_JSON_BYTES = 1_000_000;

const labelFrom = (hex: string): string => `convert(unhex(rtrim(${hex})) using utf8mb4)`;

/** Inserts by LOAD DATA LOCAL until that is refused, as a stock MySQL does at once, and from then on through JSON. */
export function fixInserter(): Engine['insertFixes'] {
  let mayLoadData = true;
  return async (db, fixes) => {
    const records = fixRecords(fixes);
    if (mayLoadData) {
      try {
        return await loadData(db, fixes, records);
      } catch (error) {
        // Servers and proxies refuse in different words. Any real fault shows again on the other path.
        if (!isFault(error, 'other') && !isFault(error, 'no_privilege')) throw error;
        mayLoadData = false;
      }
    }
    await insertThroughJson(db, fixes, records);
  };
}

async function loadData(db: Knex, fixes: Fixes, { text }: FixRecords): Promise<void> {
  const count = fixes.atMs.length;
  const names = fixNames(fixes, '@label') + (fixes.label ? ` set label = ${labelFrom('@label')}` : '');
  // Whatever file the server asks for, it gets these bytes and no others.
  const [{ affectedRows, warningStatus }] = (await db
    .raw(
      `load data local infile 'fixes' into table fm_fixes character set latin1
        fields terminated by '|' lines starting by '"' terminated by '",' ${names}`,
    )
    .options({ infileStreamFactory: () => Readable.from([text]) })) as [ResultSetHeader];
  // LOCAL turns bad values and repeated keys into warnings.
  if (affectedRows !== count || warningStatus > 0) {
    throw new FleetmeterError(`The database took ${affectedRows} of ${count} fixes, with ${warningStatus} warnings.`);
  }
}

/** Cutting fixed-width records apart takes the server a fifth less time than parsing the same rows as VALUES. */
async function insertThroughJson(db: Knex, fixes: Fixes, { text, fields }: FixRecords): Promise<void> {
  const columns = fields.map(({ start, width }) => `substr(record, ${start + 1}, ${width})`);
  if (fixes.label) columns.push(labelFrom(columns.pop()!));
  const length = fields.at(-1)!.start + fields.at(-1)!.width;
  const step = MOST_JSON_BYTES - (MOST_JSON_BYTES % (text.length / fixes.atMs.length));
  for (let start = 0; start < text.length; start += step) {
    await db.raw(`insert into fm_fixes ${fixNames(fixes)} select ${columns.join()}
      from json_table('[${text.toString('latin1', start, Math.min(start + step, text.length) - 1)}]', '$[*]'
        columns (record varchar(${length}) character set latin1 path '$' error on error)) records`);
  }
}
