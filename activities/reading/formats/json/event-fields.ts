import { MISNAMED_COORDINATES } from '../../events/parse-fix';

export interface Field {
  name: string;
  /** As reasons name it, such as `data.location.lat`. */
  path: string;
  members: readonly Field[];
}

interface Outline {
  [name: string]: Outline;
}

const leaves = (...names: string[]): Outline => Object.fromEntries(names.map((name) => [name, {}]));

/** The fields that `parseEvent` looks at. The scanner checks the syntax of all others and keeps nothing of them. */
export const EVENT_FIELDS = fieldOf('', '', {
  ...leaves('event', 'on', 'at', 'organization_id'),
  data: {
    ...leaves('id', 'break_id', 'start', 'finish'),
    location: leaves('lat', 'lng', 'at', ...Object.keys(MISNAMED_COORDINATES)),
  },
});

function fieldOf(name: string, path: string, outline: Outline): Field {
  const members = Object.entries(outline).map(([key, inner]) => fieldOf(key, path ? `${path}.${key}` : key, inner));
  return { name, path, members };
}
