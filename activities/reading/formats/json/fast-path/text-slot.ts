import type { TextWindow } from '../text-window';
import { isPlain, type Slot } from './slot';

/** The text of an extra field, with no escapes. It is passed over. */
export class TextSlot implements Slot {
  read({ bytes }: TextWindow, start: number): number {
    let index = start;
    while (index < bytes.length && isPlain(bytes[index]!)) index++;
    return index;
  }
}
