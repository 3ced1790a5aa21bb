import { lakeLocation } from '../../activities/lake/lake-location';
import type { Settings } from '../../worker/settings';
import { escapeMarkdown } from '../../workflows/ui-text';

/** Markdown for the Web UI. */
export function describeSettings({ source, demo, database }: Settings): string {
  const lake = demo ? 'the demo' : escapeMarkdown(lakeLocation(source));
  return `- Lake: ${lake}\n- Warehouse: ${escapeMarkdown(database.label)}`;
}
