import { describeVersionedTable } from '../../activities/lake';
import { previewLoad, tryMapping } from '../../activities/loading';
import { hourOrNull, parseHourRange } from '../../activities/time';
import { checkLake, checkMappingGiven } from '../../activities/warehouse/writing';
import { withCleanup } from '../cli/cleanup';
import { formatCount, plural } from '../cli/format';
import { formatTable } from '../cli/format-table';
import { print, printable, printJson, tell } from '../cli/terminal';
import { openSource, openWarehouseIfAny } from './open-resources';
import type { RunRequest } from './run-request';
import { emptyRangeWarning, fileWarnings } from './warnings';

/** Lists what a run would load. It needs no Temporal, and neither creates nor changes a warehouse. */
export function dryRun({ settings, work, input, json, lakeMoved }: RunRequest): Promise<void> {
  const { mapping } = work;
  return withCleanup(async (defer) => {
    const lake = await openSource(settings, work);
    defer(() => lake.close());
    const warehouse = await openWarehouseIfAny(settings, defer);
    if (warehouse && !lakeMoved) await checkLake(warehouse, lake);

    const range = parseHourRange(input);
    if (warehouse) await checkMappingGiven(warehouse, mapping);
    for (const warning of await tryMapping(lake, mapping, range, warehouse)) tell(`warning: ${warning}`);
    const { toLoad, unchanged, unreadable, strays, versionedTable } = await previewLoad(lake, warehouse, {
      range,
      mapping,
      force: input.force === true,
    });
    if (json) {
      const files = { toLoad: toLoad.length, unchanged, failed: unreadable.length };
      printJson({ dryRun: true, ...range, from: hourOrNull(range.from), files, toLoad, failures: unreadable, strays });
    } else {
      const rows = toLoad.map(({ why, bytes, path }) => [why, formatCount(bytes), path]);
      if (rows.length > 0) print(`${formatTable(['Why', '>Bytes', 'Path'], rows)}\n`);
      print(`Would load ${plural(toLoad.length, 'file')}; ${formatCount(unchanged)} unchanged. Nothing was changed.`);
    }
    for (const line of fileWarnings(unreadable, unreadable.length, strays)) tell(line);
    if (versionedTable) tell(`warning: ${printable(describeVersionedTable(versionedTable))}`);
    if (toLoad.length + unchanged + unreadable.length === 0) tell(await emptyRangeWarning(lake, range));
  });
}
