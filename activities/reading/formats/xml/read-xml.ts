import type { ByteReader } from '../../bytes/byte-reader';
import { givenTwice, tooLarge, type Problem } from '../../events/problem';
import type { Reading } from '../../records/reading';
import type { RecordBatch } from '../../records/record-batch';
import { FieldRows } from '../../records/rows';
import { checkLoss, rejectRest } from '../broken-document';
import { findMisnamed } from '../find-misnamed';
import { RUN_INIT, valueAt } from '../json';
import { NestedRows } from '../nested-rows';
import { excerptOf } from '../text/split-text';
import { ElementStream } from './element-stream';
import { OUTLINE_BYTES, outlineOf } from './outline';
import { RecordFinder, type XmlRecord } from './record-finder';

export async function* readXml(content: ByteReader, reading: Reading): AsyncGenerator<RecordBatch> {
  const { entry, maxRecordBytes } = reading;
  const start = (await content.peek(OUTLINE_BYTES)).toString('latin1');
  const name = outlineOf(start)?.name ?? 'XML';
  if (!entry?.under || entry.holds === 'events') {
    const lack = !entry
      ? 'no entry of the mapping matches it'
      : `its entry in the mapping has no "${entry.holds === 'events' ? 'fields' : 'under'}"`;
    const reason = `the file is ${name}, and ${lack}: ${RUN_INIT}`;
    return reading.reject(1, { code: 'other_form', reason }, excerptOf(start));
  }

  const rows = new FieldRows(reading, entry, true);
  const nested = new NestedRows(reading, {
    columns: rows.columns,
    add(values) {
      reading.notUtf8 ||= stream.notUtf8 && /[\x80-\uffff]/.test(values.join());
      return rows.add(values);
    },
  });
  const finder = new RecordFinder(entry.under, (path) => nested.paths.includes(path), maxRecordBytes);
  const stream: ElementStream = new ElementStream(content, finder, maxRecordBytes);
  function add({ own, parent, line, isTooLarge }: XmlRecord): Problem | null {
    if (isTooLarge) return tooLarge(maxRecordBytes);
    const values = rows.columns.map(({ name }) => oneValue(own[name] ?? valueAt(own, name)));
    const twofold = values.findIndex(Array.isArray);
    if (twofold >= 0) return givenTwice(rows.columns[twofold]!.name);
    const keysOf = (): string[] => Object.keys(own).flatMap((path) => (own[path] ? path.split('.').slice(-1) : []));
    const misnamed = values.includes(undefined) ? findMisnamed(rows.columns, values, keysOf) : null;
    return misnamed ?? nested.add(values, parent, () => line);
  }

  let hasRecords = false;
  for (let hasMore = true; hasMore;) {
    hasMore = await stream.next();
    hasRecords ||= finder.found.length > 0;
    for (const record of finder.found.splice(0)) {
      const problem = add(record);
      if (problem) reading.reject(record.line, problem, JSON.stringify(record.own));
      if (reading.isFull) yield reading.take();
    }
    while (nested.releaseOne()) if (reading.isFull) yield reading.take();
  }
  if (stream.fault) {
    const broken = { ...stream.fault, orphans: nested.abandon() };
    checkLoss(reading, broken, stream.unreadBytes + (await content.peek(maxRecordBytes + 1)).length);
    rejectRest(reading, broken);
  } else if (!hasRecords && finder.strayPlace !== null) {
    // A quiet snapshot has no records either, but then it has no coordinates.
    const reason = `the file has no element "${entry.under}", but has coordinates at "${finder.strayPlace}": check the mapping`;
    reading.reject(1, { code: 'missing_field', reason }, excerptOf(start));
  }
}

/** A value that is only repeated leaves no doubt. */
function oneValue(value: unknown): unknown {
  return Array.isArray(value) && value.every((one) => one === value[0]) ? value[0] : value;
}
