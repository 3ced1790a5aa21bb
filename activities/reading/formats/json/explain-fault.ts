import { decodeExcerpt } from '../../bytes/byte-text';
import { MAX_NESTING } from '../../limits';
import { describeValue, notAnObject, type Problem } from '../../events/problem';
import type { Scan } from './scan-record';
import type { TextWindow } from '../text/text-window';

const SHOWN_BYTES = 20;

/**
 * Why the scan of the record at `start` gave no event. The answer needs the record's length, which is known only once
 * the next record is found: a fault that lies beyond it means that this one is cut off.
 */
export function explainFault(
  window: TextWindow,
  start: number,
  scan: Scan,
  maxRecordBytes: number,
): (lengthBytes: number) => Problem {
  const scannedBytes = scan.end - start;
  const opening = window.slice(start, start + 1);
  const found = window.slice(scan.end, scan.end + SHOWN_BYTES);

  return (lengthBytes) => {
    if (scan.fault === 'too_large' && lengthBytes > maxRecordBytes) {
      const [size, limit] = [lengthBytes.toLocaleString('en-US'), maxRecordBytes.toLocaleString('en-US')];
      return { code: 'too_large', reason: `the record has ${size} bytes; the limit is ${limit}` };
    }
    if (scan.fault === 'too_deep' && lengthBytes > scannedBytes) {
      return { code: 'too_deep', reason: `the record nests objects and arrays more than ${MAX_NESTING} deep` };
    }
    if (opening !== '{') {
      const isWhole = !scan.fault && lengthBytes <= scannedBytes;
      return isWhole ? notAnObject(scan.value) : invalidJson('is not a JSON object: it does not begin with {');
    }
    if (!scan.fault) return invalidJson('goes on after its closing brace');
    if (lengthBytes <= scannedBytes) return invalidJson('is cut off before its closing brace');
    const shown = describeValue(decodeExcerpt(found.slice(0, lengthBytes - scannedBytes)));
    const fault = `at its byte ${scannedBytes + 1}, expected ${scan.expected} but found ${shown}`;
    return invalidJson(`is not valid JSON: ${fault}`);
  };
}

function invalidJson(fault: string): Problem {
  return { code: 'invalid_json', reason: `the record ${fault}` };
}
