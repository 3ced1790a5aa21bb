import type { ByteText } from './byte-text';

/** Counts line ends (LF, CRLF or CR) only when asked, so that a small file with no reject is never counted. */
export class LineCounter {
  private line = 1;
  private countedTo = 0;
  private afterCr = false;

  /** The line of the character at `index`. Within one window, `index` must not go back. */
  lineAt(text: ByteText, index: number): number {
    const part = text.slice(this.countedTo, index);
    if (part === '') return this.line;
    for (let at = part.indexOf('\r'); at >= 0; at = part.indexOf('\r', at + 1)) this.line++;
    for (let at = part.indexOf('\n'); at >= 0; at = part.indexOf('\n', at + 1)) {
      if (!(at === 0 ? this.afterCr : part[at - 1] === '\r')) this.line++;
    }
    this.afterCr = part.endsWith('\r');
    this.countedTo = index;
    return this.line;
  }

  /** The next window begins at what is `index` in this one. */
  leaveWindow(text: ByteText, index: number): void {
    this.lineAt(text, index);
    this.countedTo = 0;
  }
}
