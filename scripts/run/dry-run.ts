import { FleetmeterError } from '../../activities/errors';
import { describeVersionedTable, pathsOf, type Lake } from '../../activities/lake';
import { previewLoad, previewMeasuring, tryMapping, type Measuring, type Preview } from '../../activities/loading';
import { EVERY_HOUR, hourOrNull, parseHourRange } from '../../activities/time';
import type { Warehouse } from '../../activities/warehouse';
import { checkRoads } from '../../activities/warehouse/roads';
import { checkLake, checkMappingGiven, DEMO_LAKE } from '../../activities/warehouse/writing';
import { describeOnlyStrays } from '../../workflows/ui-text';
import { withCleanup } from '../cli/cleanup';
import { formatCount, plural } from '../cli/format';
import { formatTable } from '../cli/format-table';
import { print, printable, printJson, tell } from '../cli/terminal';
import { openSource, openWarehouseIfAny } from './open-resources';
import type { RunRequest } from './run-request';
import { emptyRangeWarning, fileWarnings } from './warnings';

const REASONS: Record<Measuring['toMeasure'][number]['why'][number], string> = {
  files: 'touched by the files to load',
  removed: 'touched by the files to take out',
  calendar: 'moved or dropped by the calendar',
  map: 'measured with another map, or none',
  method: 'measured by another version of the method',
  stale: 'stale from an earlier load',
};

/** Lists what a run would load and measure again. It needs no Temporal, and neither creates nor changes a warehouse. */
export function dryRun(request: RunRequest): Promise<void> {
  const { settings, work, input, json, lakeMoved } = request;
  const { mapping } = work;
  return withCleanup(async (defer) => {
    const lake = await openSource(settings, work);
    defer(() => lake.close());
    const found = await openWarehouseIfAny(settings, defer);
    const replacesDemo = found && !lakeMoved && (await checkLake(found, lake)) === DEMO_LAKE && !settings.demo;
    if (replacesDemo) tell("This warehouse holds the demo. A run would remove its rows before it loads your lake's.");
    const warehouse = replacesDemo ? null : found;

    const range = parseHourRange(input);
    if (warehouse) await checkMappingGiven(warehouse, mapping);
    const roadKey = await roadKeyFor(request, warehouse);
    for (const warning of await tryMapping(lake, mapping, range, warehouse)) tell(`warning: ${warning}`);
    const preview = await previewLoad(lake, warehouse, { range, mapping, force: input.force === true });
    const measuring = warehouse && (await previewMeasuring({ lake, warehouse, mapping, roadKey }, preview));
    const { outsideRange, toRemove, unchanged, strays, versionedTable } = preview;
    const unreadable = preview.unreadable.concat(measuring?.unreadable ?? []);
    const failed = new Set(pathsOf(unreadable));
    const toLoad = preview.toLoad.filter(({ path }) => !failed.has(path));
    const error = strays.count > 0 && (await hasNoDates(lake)) ? describeOnlyStrays(strays, 'would be') : null;
    if (json) {
      printJson({
        dryRun: true,
        error,
        ...range,
        from: hourOrNull(range.from),
        files: { toLoad: toLoad.length, unchanged, failed: unreadable.length, outsideRange },
        toLoad: toLoad.map(({ path, bytes, why }) => ({ path, bytes, why })),
        toRemove,
        toMeasure: measuring?.toMeasure ?? [],
        calendarChanged: measuring?.calendarChanged ?? false,
        zoneChanged: measuring?.zoneChanged ?? false,
        filesNotRead: measuring?.filesNotRead ?? 0,
        failures: unreadable,
        strays,
      });
    } else
      print(
        [
          ...describeLoad({ ...preview, toLoad }),
          ...(measuring ? describeMeasuring(measuring) : []),
          'Nothing was changed.',
        ].join('\n'),
      );
    for (const line of fileWarnings(unreadable, unreadable.length, strays)) tell(line);
    if (versionedTable) tell(`warning: ${printable(describeVersionedTable(versionedTable))}`);
    if (error) throw new FleetmeterError(error);
    if (toLoad.length + unchanged + unreadable.length === 0) tell(await emptyRangeWarning(lake, range));
  });
}

/** Null for no map, and undefined where that is left to workers elsewhere. Refuses what a run would. */
async function roadKeyFor(
  { work, worker }: RunRequest,
  warehouse: Warehouse | null,
): Promise<string | null | undefined> {
  const { roads } = work;
  if (typeof roads === 'object') return (await import('../../worker/road-engine')).roadKeyOf(roads);
  if (roads === undefined && !worker) return undefined;
  if (warehouse) await checkRoads(warehouse, roads);
  return null;
}

async function hasNoDates(lake: Lake): Promise<boolean> {
  return (await lake.listPartitions(EVERY_HOUR, 2)).partitions.every(({ undated }) => undated);
}

function describeLoad({ toLoad, outsideRange, toRemove, unchanged }: Preview): string[] {
  const rows = [
    ...toLoad.map(({ why, bytes, path }) => [why, formatCount(bytes), path]),
    ...toRemove.map((path) => ['left out', '-', path]),
  ];
  return [
    ...(rows.length > 0 ? [`${formatTable(['Why', '>Bytes', 'Path'], rows)}\n`] : []),
    `Would load ${plural(toLoad.length, 'file')}; ${formatCount(unchanged)} unchanged.`,
    ...(outsideRange > 0
      ? [`The mapping has changed, so that includes ${formatCount(outsideRange)} outside the range.`]
      : []),
    ...(toRemove.length > 0
      ? [`Would take out ${plural(toRemove.length, 'file')} that the mapping now leaves out.`]
      : []),
  ];
}

function describeMeasuring({ toMeasure, calendarChanged, zoneChanged, filesNotRead }: Measuring): string[] {
  const reasons = Object.entries(REASONS).flatMap(([code, words]) => {
    const ids = toMeasure.filter(({ why }) => why.some((one) => one === code)).map(({ periodId }) => periodId);
    const named = ids.length > 3 ? `from ${ids[0]} to ${ids.at(-1)}` : ids.join(', ');
    return ids.length > 0 ? [printable(`  ${formatCount(ids.length)} ${words}: ${named}`)] : [];
  });
  return [
    `Would measure ${plural(toMeasure.length, 'period')} again${reasons.length > 0 ? ':' : '.'}`,
    ...reasons,
    ...(filesNotRead > 0
      ? [`More may be touched by the ${plural(filesNotRead, 'file')} that this dry run did not read.`]
      : []),
    ...(calendarChanged ? ['The calendar has changed. Any periods that it adds would be measured too.'] : []),
    ...(zoneChanged ? ['The zone has changed, so stored periods may get other service dates.'] : []),
  ];
}
