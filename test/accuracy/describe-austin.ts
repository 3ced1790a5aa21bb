import { measure, metres } from './check-targets';
import { readAustin } from './read-recordings';

/** The day has no truth, so it gets no target: it shows how little the cleaner takes from a sound fleet. */
export function describeAustin(): string {
  const buses = Array.from(readAustin(), ([id, shift]) => {
    const { rawM, cleanedM } = measure(shift);
    return { id, rawM, removedM: rawM - cleanedM };
  }).sort((a, b) => b.removedM - a.removedM);
  const totalRawM = buses.reduce((sum, bus) => sum + bus.rawM, 0);
  const totalRemovedM = buses.reduce((sum, bus) => sum + bus.removedM, 0);
  return [
    `A day of ${buses.length} Austin buses, with no truth: ${metres(totalRemovedM)} of ${metres(totalRawM)} removed. Most changed:`,
    ...buses.slice(0, 3).map(({ id, rawM, removedM }) => `  bus ${id}: ${metres(removedM)} of ${metres(rawM)}`),
  ].join('\n');
}
