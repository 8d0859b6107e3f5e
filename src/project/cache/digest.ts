import { createHash } from 'node:crypto';

/** SHA-256 of plain data: numbers, text, lists, objects, maps, sets and typed arrays. The order of keys counts. */
export function digest(...parts: unknown[]): string {
  const hash = createHash('sha256');
  let text = '';
  const add = (value: unknown): void => {
    if (typeof value === 'function') throw new TypeError('A function has no content to judge.');
    if (typeof value !== 'object' || value === null) {
      text += `${typeof value === 'string' ? JSON.stringify(value) : String(value)},`;
    } else if (ArrayBuffer.isView(value)) {
      hash
        .update(`${text}${value.constructor.name}${value.byteLength}`)
        .update(value as Uint8Array);
      text = '';
    } else {
      text += '[';
      for (const item of Symbol.iterator in value
        ? (value as Iterable<unknown>)
        : Object.entries(value))
        add(item);
      text += ']';
      if (text.length > 1e6) [, text] = [hash.update(text), ''];
    }
  };
  add(parts);
  return hash.update(text).digest('hex');
}
