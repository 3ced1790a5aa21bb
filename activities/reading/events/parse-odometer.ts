import { parseDecimal } from './values';

/** Further than any vehicle has come. Such a number stands for "unknown", as a negative one does. */
const MAX_METRES = 1e11;

/**
 * A reading in metres, or NaN where the value is none. An odometer is only a witness, so a bad value costs no fix.
 * People's spellings are read too: `12,345.6`, `12.345,6`, `12 345 km`.
 */
export function parseOdometer(value: unknown, metresPerUnit: number): number {
  const number = typeof value === 'string' ? numberIn(value) : typeof value === 'bigint' ? Number(value) : value;
  const metres = typeof number === 'number' ? number * metresPerUnit : NaN;
  return metres >= 0 && metres < MAX_METRES ? metres : NaN;
}

function numberIn(text: string): number {
  const plain = parseDecimal(text);
  if (!Number.isNaN(plain)) return plain;
  const digits = text.replace(/[\s'’]/g, '').replace(/(?:km|mi|miles|m|ft)$/i, '');
  if (/^[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?$/.test(digits)) return Number(digits.replaceAll(',', ''));
  const hasGroups = /^\d{1,3}(?:\.\d{3})+(?:,\d*|\.\d{3})$/.test(digits);
  return parseDecimal((hasGroups ? digits.replaceAll('.', '') : digits).replace(',', '.'));
}
