/** Chunks of bytes, with a look at what comes next. */
export class ByteReader {
  private readonly source: AsyncIterator<Buffer>;
  private putBack: Buffer | null = null;
  private ended = false;

  constructor(bytes: AsyncIterable<Buffer>) {
    this.source = bytes[Symbol.asyncIterator]();
  }

  /** The next chunk, never empty, or null at the end. */
  async read(): Promise<Buffer | null> {
    const waiting = this.putBack;
    this.putBack = null;
    if (waiting) return waiting;
    while (!this.ended) {
      const next = await this.source.next();
      if (next.done) this.ended = true;
      else if (next.value.length > 0) return next.value;
    }
    return null;
  }

  /** Gives back the unused end of the chunk that was read last. */
  unread(rest: Buffer): void {
    if (rest.length > 0) this.putBack = rest;
  }

  /** The next `lengthBytes` bytes, or as many as there are. They are still to be read. */
  async peek(lengthBytes: number): Promise<Buffer> {
    const chunks: Buffer[] = [];
    for (let foundBytes = 0; foundBytes < lengthBytes;) {
      const chunk = await this.read();
      if (!chunk) break;
      chunks.push(chunk);
      foundBytes += chunk.length;
    }
    const head = chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks);
    this.unread(head);
    return head.subarray(0, lengthBytes);
  }

  /** Moves past some of the bytes that `peek` has just shown. */
  skipPeeked(lengthBytes: number): void {
    const rest = this.putBack?.subarray(lengthBytes);
    this.putBack = rest?.length ? rest : null;
  }

  /** The next `lengthBytes` bytes, or as many as there are. */
  async take(lengthBytes: number): Promise<Buffer> {
    const bytes = await this.peek(lengthBytes);
    this.skipPeeked(bytes.length);
    return bytes;
  }

  /** Moves past any number of bytes in constant memory, and says whether there were so many. */
  async skip(lengthBytes: number): Promise<boolean> {
    for (let leftBytes = lengthBytes; leftBytes > 0;) {
      const chunk = await this.read();
      if (!chunk) return false;
      this.unread(chunk.subarray(Math.min(leftBytes, chunk.length)));
      leftBytes -= chunk.length;
    }
    return true;
  }

  async close(): Promise<void> {
    if (!this.ended) await this.source.return?.();
  }
}
