// What names say. They put the candidates in order, and the data decides among them.

/** From this score, a name says that its column is the field. */
export const NAMED = 4;

/** Each pattern that a name's words match adds its points. */
type Clues = [pattern: RegExp, points: number][];

export function scoreOf(words: string, clues: Clues): number {
  return clues.reduce((sum, [pattern, points]) => sum + (pattern.test(words) ? points : 0), 0);
}

const words = (list: string): RegExp => new RegExp(` (?:${list}) `, 'u');

export const ELSEWHERE = words(
  'stop|dest|destination|origin|home|depot|next|prev|previous|target|pickup|dropoff|cell|start|end|min|max|bbox|bounds',
);
const OWN_PLACE: Clues[number] = [words('gps|position|location|vehicle|current'), 0.5];
export const LAT: Clues = [
  [/ (?:gps|pos|raw)?lat |latitud|breite|широта|纬度|緯度|위도|szerokosc|enlem| (?:coordinates|coords) 1 $/u, 6],
  [words('y'), 4],
  OWN_PLACE,
];
export const LNG: Clues = [
  [
    / (?:gps|pos|raw)?(?:lng|lon|long) |longitud|la(?:e)?nge|lengte|долгота|经度|経度|經度|경도|dlugosc|boylam| (?:coordinates|coords) 0 $/u,
    6,
  ],
  [words('x'), 4],
  OWN_PLACE,
];

export const TIME_WORD =
  /time|date|zeit|datum|fecha|hora|heure|horodat|czas|время|дата|时间|時間|日時|시간|시각| (?:ts|tst|at|t|dt|utc|epoch|when) /u;
export const TIME: Clues = [
  [TIME_WORD, 5],
  [words('gps|fix|position|location|recorded|measured|sampled'), 2],
  [words('vehicle|device|event'), 1],
  [
    /receiv|server|ingest|insert|creat|load|process|header|feed|fetch|poll|extract|upload|arriv|depart|schedul|sent|respons|expect|aimed/,
    -3,
  ],
  [words('start|end|trip|stop|valid|next|prev'), -3],
];
export const CLOCK_WORD = /time|sec|clock|zeit|hora|heure|время|时间| (?:s|t|tod|hhmmss) /u;

export const VEHICLE_WORD =
  /vehic|fahrzeug|veicul|veicol|voertuig|pojazd|автомобил|машин|автобус|транспорт|车辆|车牌|車両|차량| (?:veh|vid|(?:bus|truck|car|van|taxi|cab|unit|asset)(?:id|no)?|lorry|plou?gh|plow|tram|wagen|kfz|lkw|unidad|onibus|ordem|prefixo|camion|тс|arac) /u;
export const VEHICLE: Clues = [
  [VEHICLE_WORD, 6],
  [
    /device|tracker|imei|plate|kennzeichen|matricul|targa|госномер|registration| (?:vin|reg|ident|serial|terminal|tid|placa|fleet n(?:o|umber)) /u,
    5,
  ],
  [/(?:id| no| nr| num|number|nummer|номер| ref| code| key) $/u, 2],
  [words('label|name|driver'), 1],
];
/** Such an id may hold, but it only cuts a vehicle's track up, or stands for a group. */
export const TRIP_WORD =
  / (?:trip|tr(?:a?j|ack(?!er)|k)|journey|jrn|route|line|linha|linea|block|run|shift|tour|ride|order|session|segment|pattern|service|entity|org|agency|operator|company|depot|sheet \d|part \d|chunk)/;
export const MEASUREMENT_WORD =
  / (?:speed|veloc|heading|bearing|course|direction|angle|altitude|elevation|satel|accura|odomet|mileage|distance|battery|fuel|volt|temp|status|occup|sequence|delay|ignition|timestamp|address|street|version|messag|record |position |location |event )|[hvp]dop| (?:ele|alt|z|sats?|spd|hdg|dir|acc|odo|seq|rpm|meters|metres|km|state|valid|fix|type|model|make|stop|row|index|year|month|week|day|date|dt|hour|minute|time) /;

export const ODOMETER: Clues = [
  [
    /odomet|od[oô]m[eè]t|mileage|kilometerstand|kilometrage|kilometraje|chilometr|tachostand|przebieg|пробег|одометр|里程|走行距離|주행거리| (?:odo|km stand|total (?:distance|dist|km|miles)) /u,
    6,
  ],
  [/dist|strecke|kilomet| (?:km|miles|meters|metres) |^ \d+ $/, 2],
  [words('total|vehicle|can|obd|ecu'), 0.5],
  // A timetable's distances grow along the way too, and what a tracker works out from its own positions is no witness.
  [/shape|stop|route|pattern|sched|remain|next|along|speed|accura| (?:to|from|h|per) /, -6],
  [words('gps|trip'), -0.5],
];

export const PERIOD: Clues = [
  [/period|shift|schicht|turno|service|duty/, 4],
  [/(?:id|name|code) $/, 4],
];
