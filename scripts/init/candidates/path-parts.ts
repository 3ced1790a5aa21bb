// The parts of paths that an entry's `path` could take as the vehicle, or as the day.
const MAX_DEPTH = 4;
const MAX_WORDS = 6;

const ENDING = /(\.[a-z][a-z\d]{0,7}?)?(\.gz|\.zst)?$/i;
const DAY = String.raw`(?:19|20)\d\d([-_.]?)(?:0[1-9]|1[0-2])\1(?:0[1-9]|[12]\d|3[01])`;
const MONTHS =
  'jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?';
/** A day with any time after it, a month, a day with its year last, a count since 1970, or the name of a month or a day. */
const DATE = [
  String.raw`${DAY}(?:[-_.T ]?\d\d(?:[-_.:]?\d\d){0,2}(?:\d{3})?Z?)?`,
  String.raw`(?:19|20)\d\d[-_.]\d\d?(?:[-_.]\d\d?)?`,
  String.raw`\d\d?[-_.]\d\d?[-_.](?:19|20)\d\d`,
  String.raw`1[0-9]{9}(?:\d{3})?`,
  String.raw`(?:\d\d?[-_ ]?)?(?<![a-z])(?:${MONTHS}|(?:mon|tues|wednes|thurs|fri|satur|sun)day)(?![a-z])(?:[-_ ]?\d{1,4})?`,
].join('|');
const ANY_DATE = new RegExp(String.raw`(?<!\d)(?:${DATE})(?!\d)`, 'i');
const TOKEN = new RegExp(
  String.raw`${ANY_DATE.source}|[-_. ]+|(?:(?!${ANY_DATE.source.replaceAll('\\1', '\\2')})[^-_. ])+`,
  'gi',
);
const MARKS = /^[-_. ]+$/;

export function hasDate(text: string): boolean {
  return ANY_DATE.test(text);
}

/** A folder's or a file's name in pieces, each with what stands for it in a pattern. */
interface Step {
  tokens: { pattern: string; isWord: boolean; isDay: boolean }[];
  ending: string;
}

/** The pattern that takes the day from paths like this one, if they have one. */
export function dayPattern(path: string): string | null {
  const pattern = render(stepsOf(path, true));
  return pattern.includes('<day>') ? pattern : null;
}

/** A pattern for each run of words in a path that is no date. The longest runs, and the nearest to the end, are first. */
export function vehiclePatterns(path: string, withDay: boolean): string[] {
  const steps = stepsOf(path, withDay);
  return steps.toReversed().flatMap((step) => {
    const { tokens } = step;
    const words = tokens.flatMap(({ isWord }, n) => (isWord ? [n] : []));
    const runs = words
      .flatMap((first) => words.filter((last) => last >= first).map((last) => [first, last] as const))
      .filter(([first, last]) =>
        tokens.slice(first, last).every(({ isWord, pattern }) => isWord || MARKS.test(pattern)),
      )
      .sort((a, b) => b[1] - b[0] - (a[1] - a[0]));
    return runs.slice(0, words.length > MAX_WORDS ? 1 : undefined).map(([first, last]) => {
      const taken = tokens.toSpliced(first, last - first + 1, { ...tokens[first]!, pattern: '<vehicle>' });
      return render(steps.map((one) => (one === step ? { ...step, tokens: taken } : one)));
    });
  });
}

function stepsOf(path: string, withDay: boolean): Step[] {
  const names = path.split('/');
  let isInDate = false;
  const steps = names.map((whole, n): Step => {
    const [found, extension = ''] = n === names.length - 1 ? ENDING.exec(whole)! : [''];
    const name = whole.slice(0, whole.length - found.length);
    // A year's folder is followed by those of its month, day and hour. A key=value folder is a column already.
    isInDate = /^(?:19|20)\d\d$/.test(name)
      ? /^\d\d?(?!\d)/.test(names[n + 1] ?? '')
      : isInDate && /^\d\d?$/.test(name);
    const texts = isInDate || name.includes('=') ? [] : (name.match(TOKEN) ?? []);
    const tokens = texts.map((text) => ({
      pattern: MARKS.test(text) ? text : text.replace(/[^-_. ]+/g, '*'),
      isWord: !MARKS.test(text) && !hasDate(text),
      isDay: new RegExp(`^${DAY}$`).test(text),
    }));
    isInDate ||= hasDate(name) && tokens.length === 1;
    return { tokens, ending: extension && `${extension}*` };
  });
  const day = withDay && steps.flatMap(({ tokens }) => tokens).findLast(({ isDay }) => isDay);
  if (day) day.pattern = '<day>';
  return steps.slice(-MAX_DEPTH);
}

function render(steps: Step[]): string {
  const texts = steps.map(({ tokens, ending }) => tokens.map(({ pattern }) => pattern).join('') + ending);
  return texts
    .map((text) => (text.includes('<') ? text.replace(/\*+/g, '*') : '*'))
    .join('/')
    .replace(/^(\*\/)+/, '');
}
