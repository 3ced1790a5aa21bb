import { DAY_MS } from '../../activities/time';
import { isMostly, median, type Column } from './columns';

/** From this score, a column's name says that it is the field. Below it, only its values suggest so. */
export const NAMED = 4;

export interface Candidate {
  column: Column;
  score: number;
}

/** The records' fixes, by which a column can be tried as their vehicle. */
type Track = Record<'timesMs' | 'lats' | 'lngs', number[]>;

/** Each pattern that a column's words match adds its points. */
type Clues = [pattern: RegExp, points: number][];

const words = (list: string): RegExp => new RegExp(` (?:${list}) `, 'u');
const ELSEWHERE: Clues = [
  [
    words('stop|dest|destination|origin|home|depot|next|prev|previous|target|pickup|dropoff|cell|start|end|min|max'),
    -5,
  ],
  [words('gps|position|location|vehicle|current'), 0.5],
];
const LAT: Clues = [
  [/ (?:gps|pos)?lat |latitud|breite|широта|纬度|緯度|위도|szerokosc|enlem|coordinates 1 $/u, 6],
  [words('y'), 4],
  ...ELSEWHERE,
];
const LNG: Clues = [
  [
    / (?:gps|pos)?(?:lng|lon|long) |longitud|la(?:e)?nge|lengte|долгота|经度|経度|經度|경도|dlugosc|boylam|coordinates 0 $/u,
    6,
  ],
  [words('x'), 4],
  ...ELSEWHERE,
];
const TIME: Clues = [
  [
    /time|date|zeit|datum|fecha|hora|heure|horodat|время|дата|时间|時間|日時|시간|시각| (?:ts|tst|at|t|dt|utc|epoch|when) /u,
    5,
  ],
  [words('gps|fix|position|location|recorded|measured|sampled'), 2],
  [words('vehicle|device|event'), 1],
  [
    /receiv|server|ingest|insert|creat|load|process|header|feed|fetch|poll|extract|upload|arriv|depart|schedul|sent/,
    -3,
  ],
  [words('start|end|trip|stop|valid|next|prev'), -3],
];
const VEHICLE: Clues = [
  [
    /vehic|fahrzeug|veicul|veicol|voertuig|pojazd|автомобил|машин|автобус|транспорт|车辆|车牌|車両|차량| (?:veh|vid|bus|busid|truck|car|van|taxi|cab|tram|wagen|kfz|lkw|unit|unidad|asset|тс|arac) /u,
    6,
  ],
  [
    /device|tracker|imei|plate|kennzeichen|matricul|targa|госномер|registration| (?:vin|reg|ident|serial|terminal|tid|placa|fleet n(?:o|umber)) /u,
    5,
  ],
  [/(?:id| no| nr| num|number|nummer|номер| ref| code) $/u, 2],
  [words('label|name'), 1],
  [
    / (?:trip|route|stop|driver|line|block|run|shift|status|type|model|speed|heading|bearing|occupancy|sequence|odometer|message|record|row|event|org|organi[sz]ation|agency|operator|position|location|battery|schedule)/,
    -7,
  ],
];
const PERIOD: Clues = [
  [/period|shift|schicht|turno|service|duty/, 4],
  [/(?:id|name|code) $/, 4],
];

const scoreOf = ({ words }: Column, clues: Clues): number =>
  clues.reduce((sum, [pattern, points]) => sum + (pattern.test(words) ? points : 0), 0);
const shareOf = ({ present, values }: Column): number => present.length / values.length;
const distinctOf = ({ present }: Column): number => new Set(present.map(String)).size;
const best = (candidates: Candidate[]): Candidate[] =>
  candidates.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score);

export function rankCoordinates(columns: Column[], field: 'lat' | 'lng'): Candidate[] {
  const [own, other, limit] = field === 'lat' ? [LAT, LNG, 90] : [LNG, LAT, 180];
  return best(
    columns.map((column) => {
      const numbers = column.numbers?.filter((number) => number !== 0 && !Number.isNaN(number)) ?? [];
      if (!isMostly(numbers, (number) => Math.abs(number) <= limit)) return { column, score: 0 };
      const named = scoreOf(column, own);
      if (named >= NAMED || scoreOf(column, other) >= NAMED)
        return { column, score: named >= NAMED ? named + shareOf(column) : 0 };
      // Unlike a speed, a coordinate has many decimals and stays near one value.
      const middle = median(numbers);
      const fits =
        isMostly(numbers, (number) => Math.abs(number - middle) < 2) &&
        numbers.filter((number) => /\.\d{4}/.test(String(number))).length >= numbers.length / 2;
      return { column, score: fits ? 1 : 0 };
    }),
  );
}

/** `aroundMs` is a time that the files' paths name: a column of long ids can pass for one of times, but not of that day. */
export function rankTimes(columns: Column[], aroundMs: number[]): Candidate[] {
  return best(
    columns.map((column) => {
      if (!column.timesMs) return { column, score: 0 };
      const named = scoreOf(column, TIME);
      const middleMs = median(column.timesMs);
      const isOfTheDay = aroundMs.some((timeMs) => Math.abs(timeMs - middleMs) < 3 * DAY_MS);
      if (column.numbers && !isOfTheDay && !TIME[0]![0].test(column.words)) return { column, score: 0 };
      const varied = distinctOf(column) / column.values.length;
      // Text that reads as a date with a clock is a time, whatever its name.
      return { column, score: Math.max(named, -3) + (column.numbers ? 3.1 : 4) + shareOf(column) + varied / 2 };
    }),
  );
}

export function rankVehicles(columns: Column[], track?: Track): Candidate[] {
  return best(
    columns.filter(mayBeId).map((column) => {
      const named = scoreOf(column, VEHICLE);
      const coherence = track ? coherenceOf(column, track) : null;
      // A column that tells no records apart, or all of them, needs its name to speak for it.
      const byValues = coherence === null ? 0 : distinctOf(column) === 1 ? coherence - 0.5 : 3 * coherence - 1.5;
      return { column, score: (named + byValues) * shareOf(column) };
    }),
  );
}

export function rankPeriodIds(columns: Column[]): Candidate[] {
  return best(
    columns
      .filter(mayBeId)
      .map((column) => ({ column, score: scoreOf(column, PERIOD) + distinctOf(column) / column.values.length })),
  );
}

function mayBeId({ headings, present, numbers, timesMs }: Column): boolean {
  if (headings.length > 1 || (timesMs && !numbers)) return false;
  return isMostly(
    present,
    (value) => /^(string|number)$/.test(typeof value) && !/^-?\d+[.,]\d*[1-9]\d*$/.test(String(value)),
  );
}

/** The share of hops that a road vehicle could have made, were this column the vehicle. Null if it gives no hops. */
function coherenceOf({ values }: Column, { timesMs, lats, lngs }: Track): number | null {
  const order = values.map((_, n) => n).filter((n) => values[n] !== null && lats[n]! * lngs[n]! * timesMs[n]!);
  const last = new Map<unknown, number>();
  let [hops, possible] = [0, 0];
  for (const n of order.sort((a, b) => timesMs[a]! - timesMs[b]!)) {
    const before = last.get(values[n]);
    last.set(values[n], n);
    if (before === undefined) continue;
    const eastDegrees = (lngs[n]! - lngs[before]!) * Math.cos((lats[n]! * Math.PI) / 180);
    const metres = 111_000 * Math.hypot(lats[n]! - lats[before]!, eastDegrees);
    hops++;
    if (metres <= 100 + (60 * (timesMs[n]! - timesMs[before]!)) / 1000) possible++;
  }
  return hops === 0 ? null : possible / hops;
}
