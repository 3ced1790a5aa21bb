import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './lakes';

export const readDoc = (page) => readFileSync(join(ROOT, page), 'utf8');

/** The fenced code of one language in a page. */
export const codeBlocks = (page, language) =>
  [...readDoc(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\`$`, 'gms'))].map((match) => match[1]);
