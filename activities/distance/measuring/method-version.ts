/** Stored with every result. Raise it whenever a result can change: the next run then computes all periods again. */
export const METHOD_VERSION = 2;
