import { partBy } from '../../../activities/statements';

/** For places that cannot wrap: options, axes and legends. Texts that differ still do, even if that makes them longer. */
export function shortened(texts: string[], most: number): string[] {
  const labels = new Map<string, string>();
  const cutAll = (text: string): string => cut([...text], most);
  for (const [label, alike] of partBy([...new Set(texts)], cutAll)) {
    for (const text of alike) labels.set(text, alike.length === 1 ? label : whereItDiffers(text, alike, most));
  }
  const uses = new Map(partBy([...labels.values()], (label) => label));
  return texts.map((text) => (uses.get(labels.get(text)!)!.length > 1 ? text : labels.get(text)!));
}

/** Ids often share a beginning, and differ at the end. */
function cut(characters: string[], most: number): string {
  const tail = Math.floor(most / 3);
  if (characters.length <= most) return characters.join('');
  return [...characters.slice(0, most - tail - 1), '…', ...characters.slice(-tail)].join('');
}

/** From the word in which the first and the last of these texts part. */
function whereItDiffers(text: string, alike: string[], most: number): string {
  const [first, last] = [[...alike[0]!], [...alike.at(-1)!]];
  const parting = Math.max(
    0,
    first.findIndex((character, at) => character !== last[at]),
  );
  const wordStart = first.slice(0, parting).findLastIndex((character) => /[\s_-]/.test(character)) + 1;
  const start = Math.max(wordStart, parting - Math.floor(most / 3));
  return (start > 0 ? '…' : '') + cut([...text].slice(start), most - 1);
}
