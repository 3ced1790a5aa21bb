import type { ReportIndex } from '../shared/report-data';

/** What the reader looks at, by places in the index. */
export interface Choice {
  /** The group whose totals the table of vehicles shows. Without one, it shows the period. */
  group?: number;
  /** One whose vehicles are listed. The map shows it. */
  period?: number;
  vehicle?: number;
  /** What the trend shows, if not its first measure. */
  trend?: string;
}

/** Brings a section from the choice before, if there was one, to this one. */
export type Painter = (choice: Choice, before?: Choice) => Promise<void> | void;

/** Keeps the choice in the address, so that Back, Forward and a reload work. It holds ids, which outlive a file written anew. */
export class Chooser {
  private readonly groupKeys: string[];
  private readonly periodKeys: string[];
  private readonly vehicleKeys: string[];

  constructor(private readonly index: ReportIndex) {
    this.groupKeys = index.groups.map(({ organization, name }) => keyOf(organization, name ?? ''));
    this.periodKeys = index.periods.map(({ organization, id }) => keyOf(organization, id));
    this.vehicleKeys = index.vehicles.map(([organization, id]) => keyOf(organization, id));
  }

  /** What the address names that the file lacks is passed over. */
  get choice(): Choice {
    const { listed, totalled } = this.index;
    const address = new URLSearchParams(location.hash.slice(1));
    const period = listed.find((place) => this.periodKeys[place] === address.get('period'));
    const group = totalled.find((place) => this.groupKeys[place] === address.get('totals'));
    const vehicle = this.vehicleKeys.indexOf(address.get('vehicle') ?? '');
    return {
      group: period === undefined ? (group ?? totalled[0]) : group,
      period: period ?? this.firstPeriod(),
      vehicle: vehicle < 0 ? undefined : vehicle,
      trend: address.get('trend') ?? undefined,
    };
  }

  choose(change: Choice): void {
    const { group = -1, period = -1, vehicle = -1, trend } = { ...this.choice, ...change };
    const parts = {
      totals: this.groupKeys[group],
      period: this.periodKeys[period],
      vehicle: this.vehicleKeys[vehicle],
      trend,
    };
    location.hash = String(
      new URLSearchParams(Object.entries(parts).filter((part): part is [string, string] => !!part[1])),
    );
  }

  /** Paints the choice now, and after each change. One painting ends, and leaves its address on the root, before the next begins. */
  follow(painters: Painter[], onError: (error: unknown) => void): Promise<void> {
    let before: Choice | undefined;
    const paint = async (): Promise<void> => {
      const [{ choice }, { hash }] = [this, location];
      for (const painter of painters) await painter(choice, before);
      before = choice;
      document.documentElement.dataset.painted = hash;
    };
    const first = paint();
    let painted = first;
    addEventListener('hashchange', () => void (painted = painted.then(paint).catch(onError)));
    // A link within the page would put its target in the place of the choice.
    for (const link of document.querySelectorAll<HTMLAnchorElement>('#answer a')) {
      link.onclick = (event) => {
        event.preventDefault();
        Object.assign(document.querySelector<HTMLElement>(link.hash)!, { tabIndex: -1 }).focus();
      };
    }
    return first;
  }

  /** The newest of those with the most tracks. */
  private firstPeriod(): number | undefined {
    const { mapped, listed, periods } = this.index;
    const main = mapped.filter(({ period }) => periods[period]!.group === 0);
    const inOrder = [...(main.length > 0 ? main : mapped)].sort((a, b) => a.vehicles.length - b.vehicles.length);
    return inOrder.at(-1)?.period ?? listed.at(-1);
  }
}

const keyOf = (organization: string, id: string): string => `${encodeURIComponent(organization)}/${id}`;
