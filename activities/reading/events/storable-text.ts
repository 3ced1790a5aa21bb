/**
 * Text that every engine stores as it is: well formed, with no NUL, and cut to `maxLength` with an ellipsis.
 * It is a copy, so keeping it does not keep alive the larger string from which it was sliced.
 */
export function storableText(text: string, maxLength: number): string {
  const cut = text.length > maxLength ? `${text.slice(0, maxLength - 1).replace(/[\ud800-\udbff]$/, '')}…` : text;
  // Encoding turns a lone surrogate into U+FFFD.
  return Buffer.from(cut.replaceAll('\0', '␀')).toString();
}
