/** Numbers as people write them: 1,234.5 or 1.234,5 or 1 234,5. */

export type DecimalMark = '.' | ',';

const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED = {
  '.': /^[+-]?[1-9]\d{0,2}([,' ’])\d{3}(\1\d{3})*(\.\d+)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([.' ’])\d{3}(\1\d{3})*(,\d+)?$/,
};

/** Words that programs write in place of an empty number. */
export function meansEmpty(text: string): boolean {
  return /^(|na|n\/a|nan|null|<null>)$/i.test(text);
}

/** The number, or NaN if the text is not one with this decimal mark. */
export function parseNumber(given: string, mark: DecimalMark): number {
  // Normalising turns no-break spaces and full-width digits into plain ones.
  let text = /[^ -~]/.test(given) && !/[²³¹¼-¾]/.test(given) ? given.normalize('NFKC') : given;
  text = text.replace('−', '-');
  const separator = text.length > 4 ? GROUPED[mark].exec(text)?.[1] : undefined;
  if (separator) text = text.replaceAll(separator, '');
  if (mark === ',') text = text.includes('.') ? '' : text.replace(',', '.');
  const value = PLAIN.test(text) ? Number(text) : NaN;
  return Number.isFinite(value) ? value : NaN;
}
