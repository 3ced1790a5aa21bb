import { MAPPING_FILE } from '../../mapping';

const HIDDEN = /^\./;
const MARKER = /^_(success|started|committed|temporary|metadata|manifest)(?![a-z])|_\$folder\$$/i;
const IN_PROGRESS =
  /\.(tmp|temp|part|partial|crdownload|download|opdownload|_copying_|in-?progress|filepart|uploading|incomplete)$/i;
const LITTER_NAME =
  /^(thumbs\.db|ehthumbs\.db|desktop\.ini|icon\r|\$recycle\.bin|system volume information|lost\+found|@eadir|#recycle)$/i;
const LITTER_FORM = /^~\$|~$|^#.*#$|\.sw[op]$|:zone\.identifier$/i;
const DATA_EXTENSION = /\.(txt|json|jsonl|ndjson|log|gz|gzip|zst|zstd|csv|tsv|parquet|pb|xlsx|xml|gpx)$/i;

/** Whether a file or folder of this name is no part of the data. */
export function isPassedOver(name: string): boolean {
  if (name === MAPPING_FILE) return true;
  // Hadoop and Spark keep their own books under names with an underscore, but `_day=01` is a partition.
  if (name.startsWith('_') && !name.includes('=') && !DATA_EXTENSION.test(name)) return true;
  return [HIDDEN, MARKER, IN_PROGRESS, LITTER_NAME, LITTER_FORM].some((pattern) => pattern.test(name));
}
