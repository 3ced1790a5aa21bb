import { CR, LF } from './characters';

/** Counts line ends (LF, CRLF or CR) only when asked, so that a small file with no reject is never counted. */
export class LineCounter {
  private line = 1;
  private countedTo = 0;
  private afterCr = false;

  /** The line of the byte at `index`. Within one window, `index` must not go back. */
  lineAt(bytes: Buffer, index: number): number {
    if (index === this.countedTo) return this.line;
    const part = bytes.subarray(this.countedTo, index);
    for (let at = nextOf(CR, part, 0); at >= 0; at = nextOf(CR, part, at + 1)) this.line++;
    for (let at = nextOf(LF, part, 0); at >= 0; at = nextOf(LF, part, at + 1)) {
      if (!(at === 0 ? this.afterCr : part[at - 1] === CR)) this.line++;
    }
    this.afterCr = part.at(-1) === CR;
    this.countedTo = index;
    return this.line;
  }

  /** The next window begins at what is `index` in this one. */
  leaveWindow(bytes: Buffer, index: number): void {
    this.lineAt(bytes, index);
    this.countedTo = 0;
  }
}

/** A native search is costly to start, which would tell on a long run of blank lines. */
function nextOf(code: number, bytes: Buffer, from: number): number {
  if (bytes[from] === code) return from;
  return bytes[from + 1] === code ? from + 1 : bytes.indexOf(code, from);
}
