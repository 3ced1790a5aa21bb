export interface Counts {
  files: { loaded: number; unchanged: number; failed: number };
  /** Of the files loaded. `read` includes `rejected`. */
  events: { read: number; rejected: number };
}
