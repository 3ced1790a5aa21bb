/** Every kind of fault in a record, with the words under which summaries group it. */
export const REJECT_LABELS = {
  invalid_json: 'broken or cut-off JSON',
  not_an_object: 'not a JSON object',
  too_large: 'record too large',
  too_deep: 'record nested too deeply',
  duplicate_key: 'field given twice with different values',
  missing_field: 'required field missing',
  unknown_event: 'unknown event',
  invalid_id: 'unusable id',
  invalid_time: 'invalid time',
  ambiguous_time: 'ambiguous time',
  invalid_location: 'invalid location',
  invalid_period: 'period finishes before it starts',
} as const satisfies Record<string, string>;

export type RejectCode = keyof typeof REJECT_LABELS;

export const REJECT_CODES = Object.keys(REJECT_LABELS) as readonly RejectCode[];
