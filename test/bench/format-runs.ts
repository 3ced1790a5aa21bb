import { formatCount } from '../../scripts/cli/format';
import { formatPeakMb, formatRate, formatSeconds, median, medianOf } from './figures';
import { markdownTable } from './markdown-table';
import type { FleetmeterRun } from './run-fleetmeter';

/** A row for each named set of Fleetmeter's runs: its median times, and its largest process. */
export function formatRuns(heading: string, sets: Array<[string, FleetmeterRun[]]>): string {
  return markdownTable(
    [heading, '>events', '>runs', '>seconds', '>start-up', '>load', '>aggregation', '>events/s', '>peak MB'],
    sets.map(([name, runs]) => {
      const events = Math.round(median(runs.map((run) => run.events.read)));
      return [
        ...[name, formatCount(events), String(runs.length), formatSeconds(runs)],
        ...(['startUpS', 'loadS', 'aggregateS'] as const).map((key) => medianOf(runs, key).toFixed(2)),
        ...[events > 0 ? formatRate(events, runs) : '-', formatPeakMb(runs)],
      ];
    }),
  );
}
