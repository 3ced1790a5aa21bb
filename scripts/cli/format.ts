/** Whole numbers with thousands marked, the same in every locale. */
export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `3 files`, `1 file`. */
export function plural(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** To the metre, with no unit. */
export function formatKm(metres: number | null): string {
  if (metres === null) return '-';
  const [whole, fraction] = (metres / 1000).toFixed(3).split('.');
  return `${formatCount(Number(whole))}.${fraction}`;
}

/** `2019-06-01 18:17`, in UTC. */
export function formatMinute(time: Date): string {
  return time.toISOString().slice(0, 16).replace('T', ' ');
}

/** One word for a POSIX shell, for commands that are shown to be copied. */
export function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** A command as this user would type it: through npm in a checkout, and by name when installed. */
export function commandLine(name: string, ...args: string[]): string {
  if (process.env.npm_package_name !== 'fleetmeter') return ['fleetmeter', name, ...args].join(' ');
  return ['npm run', name, ...(args.length > 0 ? ['--', ...args] : [])].join(' ');
}
