// Excel workbooks. The code that reads them, with its libraries, is loaded when the first one is met.
import type { Format } from '../format';

/** Every zip archive may be one: only its directory, at its end, tells. */
export function isWorkbook(head: Buffer): boolean {
  return head.toString('latin1', 0, 4) === 'PK\x03\x04';
}

export const excel: Format = {
  name: 'Excel',
  async *read({ content }, reading) {
    yield* (await import('./read-workbook')).readWorkbook(content, reading);
  },
  sample: async ({ content }, maxRecords) => (await import('./sample-workbook')).sampleWorkbook(content, maxRecords),
};
