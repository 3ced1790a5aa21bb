import stringWidth from 'string-width';
import { printable } from './terminal';

const WIDTH = 80;

/** Breaks text between words, with `label` before its first line and the others aligned. Paths and times stay whole. */
export function wrap(text: string, label = ''): string {
  const lines: string[] = [];
  for (const word of printable(text).split(/ (?!\d\d:\d\d|UTC)/)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && label.length + stringWidth(longer) <= WIDTH) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return label + lines.join(`\n${' '.repeat(label.length)}`);
}
