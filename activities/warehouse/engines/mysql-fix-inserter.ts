import type { ResultSetHeader } from 'mysql2';
import { Readable } from 'node:stream';
import type { Knex } from 'knex';
import { FleetmeterError } from '../../errors';
import { isFault } from '../database-error';
import { fixNames, type Engine } from './engine';
import { fixRecords, type FixRecords } from './mysql-fix-records';

/** Inserts by LOAD DATA LOCAL until that is refused, as a stock MySQL does at once, and from then on through JSON. */
export function fixInserter(): Engine['insertFixes'] {
  let mayLoadData = true;
  return async (db, fixes) => {
    const [names, records] = [fixNames(fixes), fixRecords(fixes)];
    if (mayLoadData) {
      try {
        return await loadData(db, names, records, fixes.atMs.length);
      } catch (error) {
        // Servers and proxies refuse in different words. Any real fault shows again on the other path.
        if (!isFault(error, 'other') && !isFault(error, 'no_privilege')) throw error;
        mayLoadData = false;
      }
    }
    await insertThroughJson(db, names, records);
  };
}

async function loadData(db: Knex, names: string, { text }: FixRecords, count: number): Promise<void> {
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
async function insertThroughJson(db: Knex, names: string, { text, fields }: FixRecords): Promise<void> {
  const columns = fields.map(({ start, width }) => `substr(record, ${start + 1}, ${width})`);
  const length = fields.at(-1)!.start + fields.at(-1)!.width;
  await db.raw(`insert into fm_fixes ${names} select ${columns.join()}
    from json_table('[${text.toString('latin1', 0, text.length - 1)}]', '$[*]'
      columns (record varchar(${length}) character set latin1 path '$' error on error)) records`);
}
