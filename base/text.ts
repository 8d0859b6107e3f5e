import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { InputError, type Warn } from './errors.js';
import { LIMITS } from './limits.js';
import { formatNumber, quoted } from './words.js';

export interface TextOptions {
  /** Such as "windows-1251". Detected when not given. */
  encoding?: string;
  warn?: Warn;
}

/** The iconv name for an encoding as users and `.cpg` files spell it: "ANSI 1252", "88591". */
export function encodingNamed(name: string, file: string): string {
  const bare = name.trim().replace(/^(ansi|oem|cp|windows)[ _-]?(?=\d)/i, '');
  let known = bare;
  if (bare === '65001') known = 'utf8';
  else if (/^8859-?\d+$/.test(bare)) known = `iso8859${bare.slice(4)}`;
  else if (/^\d+$/.test(bare)) known = `cp${bare}`;
  else if (/^(ansi|system)$/i.test(bare)) known = 'cp1252';
  if (iconv.encodingExists(known)) return known;
  throw new InputError({
    file,
    message: `The encoding ${quoted(name.trim())} is not known.`,
    remedy: 'Set `encoding` (--encoding) to a name such as utf-8 or windows-1252.',
  });
}

/** UTF-8 where the bytes allow it; otherwise Windows-1252, which is a guess and so is reported. */
export function guessEncoding(bytes: Uint8Array, file: string, warn?: Warn): string {
  if (isUtf8(bytes)) return 'utf8';
  warn?.({
    file,
    message: 'The text is not UTF-8, so it was read as Windows-1252.',
    remedy: 'If names look wrong, set `encoding` (--encoding) to its code page.',
  });
  return 'cp1252';
}

function markedEncoding(bytes: Uint8Array): string | undefined {
  const [a, b, c, d] = bytes;
  if (a === 0xff && b === 0xfe) return c === 0 && d === 0 ? 'utf32le' : 'utf16le';
  if (a === 0xfe && b === 0xff) return 'utf16be';
  // UTF-16 without a mark shows in the zero bytes of its first letters.
  if (a > 0 && b === 0 && c > 0 && d === 0) return 'utf16le';
  if (a === 0 && b > 0 && c === 0 && d > 0) return 'utf16be';
  return a === 0xef && b === 0xbb && c === 0xbf && isUtf8(bytes) ? 'utf8' : undefined;
}

/** Windows-1252, except for letters in valid UTF-8, as when two editors have had a file. */
function decodeMixed(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[\x80-\xff]+/g, (run) => {
    const letters = Buffer.from(run, 'latin1');
    return iconv.decode(letters, isUtf8(letters) ? 'utf8' : 'cp1252');
  });
}

/** A text file's content, with `\n` line ends and no byte-order mark. */
export function decodeText(bytes: Buffer, file: string, options: TextOptions = {}): string {
  if (bytes.length > LIMITS.textBytes) {
    throw new InputError({
      file,
      message: `Text files are limited to ${formatNumber(LIMITS.textBytes / 1e6)} MB.`,
      remedy: 'Use a binary format such as FlatGeobuf or OMX.',
    });
  }
  const marked = markedEncoding(bytes);
  const body = bytes[0] === 0xef && bytes[1] === 0xbb ? bytes.subarray(3) : bytes;
  const encoding =
    marked ??
    (options.encoding
      ? encodingNamed(options.encoding, file)
      : guessEncoding(body, file, options.warn));
  const guessedPage = encoding === 'cp1252' && !options.encoding;
  const text = guessedPage ? decodeMixed(body) : iconv.decode(body, encoding);
  return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
}
