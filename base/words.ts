/** Wording shared by messages. */

export function quoted(value: string): string {
  return JSON.stringify(value.length > 80 ? `${value.slice(0, 77)}...` : value);
}

/** Making a format takes far longer than using it. */
const formats = new Map<string, Intl.NumberFormat>();

/** With up to `decimals` decimals, and at least `kept`. */
export function formatNumber(value: number, decimals = 0, kept = 0): string {
  const key = `${decimals} ${kept}`;
  if (!formats.has(key))
    formats.set(
      key,
      new Intl.NumberFormat('en-US', {
        maximumFractionDigits: decimals,
        minimumFractionDigits: kept,
      }),
    );
  return formats.get(key)!.format(value);
}

export function counted(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function were(count: number): string {
  return count === 1 ? 'was' : 'were';
}

export function listed(items: readonly (string | number)[], most = 12): string {
  const shown = items.slice(0, most).join(', ');
  return items.length > most ? `${shown} and ${formatNumber(items.length - most)} more` : shown;
}

/** The form in which names are compared: without regard to case or surrounding spaces. */
export function nameKey(name: string): string {
  return name.trim().normalize('NFC').toLowerCase();
}

/** Edit distance, counting a swap of neighbouring letters as one edit. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = (rows[i] = [i]);
    for (let j = 1; j <= b.length; j++) {
      const change = a[i - 1] === b[j - 1] ? 0 : 1;
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, rows[i - 1][j - 1] + change);
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
      }
    }
  }
  return rows[a.length][b.length];
}

/** The valid name that `name` is most likely a slip for. */
export function nearestName(name: string, valid: readonly string[]): string | undefined {
  const key = nameKey(name).slice(0, 64);
  let least = Math.floor(key.length / 3) + 1.5;
  let nearest: string | undefined;
  for (const candidate of valid) {
    const distance = editDistance(key, nameKey(candidate).slice(0, 64));
    if (distance < least) [least, nearest] = [distance, candidate];
  }
  return nearest;
}

/** The remedy for an unknown name. */
export function suggestion(name: string, valid: readonly string[]): string {
  const nearest = nearestName(name, valid);
  if (nearest !== undefined) return `Did you mean ${quoted(nearest)}?`;
  return valid.length > 0 ? `Use one of: ${listed(valid, 30)}.` : 'There are none to choose from.';
}

/** Users' text as one file's name, on any system. */
export function safeFileName(name: string): string {
  const plain = name.replace(/[\\/:*?"<>|\p{Cc}]/gu, '_').replace(/^[.\s]+/, '');
  return plain.length > 100 ? [...plain].toSpliced(60, [...plain].length - 85).join('') : plain;
}

/** Rows of cells as lines, in columns. */
export function aligned(rows: (string | number)[][]): string[] {
  const widths = rows[0].map((_, c) => Math.max(...rows.map((row) => `${row[c]}`.length)));
  return rows.map((row) =>
    row
      .map((cell, c) => `${cell}`.padEnd(widths[c]))
      .join('  ')
      .trimEnd(),
  );
}
