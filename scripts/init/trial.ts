// Judges a reading by its tracks: a right one gives each vehicle distinct instants, and speeds that it can drive.
import { UnreadableFileError } from '../../activities/errors';
import { fromOdometer } from '../../activities/fixes';
import { parseMapping, type FileSettings } from '../../activities/mapping';
import { readFile, type FileSource } from '../../activities/reading';
import { MINUTE_MS } from '../../activities/time';

const TOP_SPEED_M_PER_MS = 0.06;
const SCATTER_M = 150;
const MAX_CLASHES = 0.1;
/** Real receivers jump too, and a name that says "vehicle" earns some trust. */
const MAX_JUMPS = { named: 0.3, other: 0.1 };
const RECENT_MS = 30 * MINUTE_MS;
const MAX_FIXES_READ = 400_000;
/** Long enough for an odometer that steps by miles. What is left at a track's end counts from the shorter length on. */
const STRETCH_M = { full: 4000, least: 300 };
/** Over a longer hop the straight line says little of the way. */
const LONGEST_HOP_MS = 7 * MINUTE_MS;

/** What the tracks of one reading are like. */
export interface Trial {
  vehicles: number;
  fixes: number;
  /** Repeats of a fix are none. */
  hops: number;
  /** Hops to another place; those of them within one instant; and those faster than a vehicle drives. */
  moves: number;
  clashes: number;
  jumps: number;
}

/** The fixes of some records. Each way to tell their vehicles apart is a number for each record, or -1. */
export class Fixes {
  private readonly inTime: number[];

  constructor(
    private readonly timesMs: number[],
    private readonly lats: number[],
    private readonly lngs: number[],
  ) {
    const isFix = (n: number): boolean => lats[n]! ** 2 + lngs[n]! ** 2 > 0 && !Number.isNaN(timesMs[n]);
    this.inTime = [...timesMs.keys()].filter(isFix).sort((a, b) => timesMs[a]! - timesMs[b]!);
  }

  try(ids: ArrayLike<number>): Trial {
    const trial = { vehicles: 0, fixes: 0, hops: 0, moves: 0, clashes: 0, jumps: 0 };
    this.eachFix(ids, (before, n) => {
      trial.fixes++;
      if (before === undefined) return void trial.vehicles++;
      const isSameInstant = this.timesMs[n] === this.timesMs[before];
      const hasMoved = this.metres(before, n) > 0;
      if (isSameInstant && !hasMoved) return;
      trial.hops++;
      if (hasMoved) trial.moves++;
      if (this.isJump(before, n)) trial.jumps++;
      if (isSameInstant) trial.clashes++;
    });
    return trial;
  }

  /**
   * The hops of `ids` in which `others` change. They show two vehicles that were taken for one if they jump, or if the
   * fix goes on far better from the last with both its ids. That also tells vehicles apart that report seldom.
   */
  compare(ids: ArrayLike<number>, others: ArrayLike<number>): { changes: number; mixes: boolean } {
    const lastOfOther: number[] = [];
    let [changes, misfits] = [0, 0];
    this.eachFix(ids, (before, n) => {
      const own = lastOfOther[others[n]!];
      if (others[n]! >= 0) lastOfOther[others[n]!] = n;
      if (before === undefined || others[n] === others[before] || others[n]! < 0 || others[before]! < 0) return;
      changes++;
      const isRecent = own !== undefined && ids[own] === ids[n] && this.timesMs[n]! - this.timesMs[own]! < RECENT_MS;
      if (this.isJump(before, n) || (isRecent && this.metres(before, n) > 2 * this.metres(own, n) + SCATTER_M))
        misfits++;
    });
    return { changes, mixes: misfits >= 3 && misfits > 0.4 * changes };
  }

  /** Stretches of driving that the fixes show from end to end, each with what a reading gained over it. */
  stretches(ids: ArrayLike<number>, readings: number[]): Array<{ wayM: number; gain: number }> {
    const found: Array<{ wayM: number; gain: number }> = [];
    const open = new Map<number, { wayM: number; gain: number; reading: number; at: number }>();
    this.eachFix(ids, (_, n) => {
      const [own, reading] = [open.get(ids[n]!), readings[n]!];
      // Many feeds give 0 for a reading that they lack.
      if (!(reading > 0)) return;
      const isSeen = own && this.timesMs[n]! - this.timesMs[own.at]! <= LONGEST_HOP_MS && !this.isJump(own.at, n);
      if (isSeen && reading >= own.reading && own.wayM < STRETCH_M.full) {
        const metres = this.metres(own.at, n);
        // A receiver's scatter is no way.
        if (metres < SCATTER_M / 5) return;
        Object.assign(own, { wayM: own.wayM + metres, gain: own.gain + reading - own.reading, reading, at: n });
      } else found.push(open.set(ids[n]!, { wayM: 0, gain: 0, reading, at: n }).get(ids[n]!)!);
    });
    return found.filter(({ wayM }) => wayM >= STRETCH_M.least);
  }

  private eachFix(ids: ArrayLike<number>, visit: (before: number | undefined, n: number) => void): void {
    const last: number[] = [];
    for (const n of this.inTime) {
      if (ids[n]! < 0) continue;
      visit(last[ids[n]!], n);
      last[ids[n]!] = n;
    }
  }

  private isJump(from: number, to: number): boolean {
    return this.metres(from, to) > SCATTER_M + TOP_SPEED_M_PER_MS * (this.timesMs[to]! - this.timesMs[from]!);
  }

  private metres(from: number, to: number): number {
    const { lats, lngs } = this;
    const east = (lngs[to]! - lngs[from]!) * Math.cos((lats[to]! * Math.PI) / 180);
    return 111_000 * Math.sqrt((lats[to]! - lats[from]!) ** 2 + east ** 2);
  }
}

/** Why the tracks are not those of vehicles, or null if they hold. One snapshot has no hops, so only a name can serve. */
export function faultOf({ vehicles, fixes, hops, clashes, jumps }: Trial, isNamed: boolean): string | null {
  const share = (count: number): string => `${Math.round((100 * count) / hops)}% of its hops`;
  if (fixes === 0) return 'it gives no fix';
  if (jumps > MAX_JUMPS[isNamed ? 'named' : 'other'] * hops + 1)
    return `${share(jumps)} are faster than a vehicle drives`;
  if (clashes > MAX_CLASHES * hops + 1) return `${share(clashes)} join two places at one instant`;
  return isNamed || hops >= 2 * vehicles ? null : 'it gives most vehicles only a fix or two';
}

/** The fixes of an entry as a run would read them, from far more of the files than a sample holds. */
export async function readEntry(
  entry: FileSettings,
  files: FileSource[],
  mostFixes = MAX_FIXES_READ,
): Promise<{ fixes: Fixes; ids: number[]; readings: number[] }> {
  const mapping = parseMapping({ files: [entry] });
  const numbers = new Map<string, number>();
  const [ids, timesMs, lats, lngs, readings]: [number[], number[], number[], number[], number[]] = [[], [], [], [], []];
  for (const [n, file] of files.entries()) {
    const limit = ids.length + (mostFixes - ids.length) / (files.length - n);
    let records = ids.length;
    try {
      for await (const { fixes, vehicles, records: count } of readFile(file, mapping).batches) {
        const known = vehicles
          .map(({ organizationId, id }) => `${organizationId}\0${id}`)
          .map((name) => numbers.get(name) ?? numbers.set(name, numbers.size).size - 1);
        fixes.vehicle.forEach((vehicle, row) => {
          ids.push(known[vehicle]!);
          readings.push(fromOdometer(fixes.odometer?.[row] ?? 0));
        });
        timesMs.push(...fixes.atMs);
        lats.push(...fixes.lat);
        lngs.push(...fixes.lng);
        if ((records += count) >= limit) break;
      }
    } catch (error) {
      // A run will name that file.
      if (!(error instanceof UnreadableFileError)) throw error;
    }
  }
  return { fixes: new Fixes(timesMs, lats, lngs), ids, readings };
}
