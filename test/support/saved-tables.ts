import iconv from 'iconv-lite';
import writeWorkbook from 'write-excel-file/node';
import { VILLAGE } from './projects.js';

const clean = VILLAGE['data.csv'];
const semicolons = clean.replaceAll(',', ';');
const commas = semicolons.replace('1200.5', '1200,5');
const ROWS = [
  ['TAZ', 'Town', 'HH', 'POP', 'EMP'],
  [700, 'Café', 1200.5, 3000, 100],
  [5, 'Mill', 300, 700, 2500],
  [42, 'Weir', 50, 100, 400],
];

/** A dBASE III file built byte by byte. A record that starts with * is deleted. */
export function dbf(fields, records, { encoding = 'cp1252', driver = 0 } = {}) {
  const header = Buffer.alloc(33 + 32 * fields.length);
  header[0] = 3;
  header.writeUInt32LE(records.length, 4);
  header.writeUInt16LE(header.length, 8);
  header.writeUInt16LE(
    fields.reduce((sum, field) => sum + field[2], 1),
    10,
  );
  header[29] = driver;
  fields.forEach(([name, type, width, decimals = 0], i) => {
    header.write(name, 32 * (i + 1));
    header.write(type, 32 * (i + 1) + 11);
    header.set([width, decimals], 32 * (i + 1) + 16);
  });
  header[header.length - 1] = 13;
  return Buffer.concat([header, iconv.encode(records.join(''), encoding), Buffer.of(26)]);
}

/** The village's zone table, as people save it: file name and content by description. */
export const SAVED_TABLES = Object.entries({
  'a byte-order mark': `\ufeff${clean}`,
  'UTF-16': iconv.encode(clean, 'utf16le', { addBOM: true }),
  'big-endian UTF-16': iconv.encode(clean, 'utf16be', { addBOM: true }),
  'UTF-16 with tabs and no mark': iconv.encode(clean.replaceAll(',', '\t'), 'utf16le'),
  'Windows-1252 and Windows line ends': iconv.encode(clean.replaceAll('\n', '\r\n'), 'cp1252'),
  semicolons,
  'decimal commas': commas,
  'thousands commas': clean
    .replace('1200.5', '"1,200.5"')
    .replace('3000', '"3,000"')
    .replace('2500', '"2,500"'),
  'thousands points': commas
    .replace('1200', '1.200')
    .replace('3000', '3.000')
    .replace('2500', '2.500'),
  'thousands spaces': commas.replace('1200', '1\u00a0200').replace('3000', '3\u202f000'),
  'a title': `Zone data, 2012\n\n${clean}`,
  'a padded title': `Zone data,,,,\nExported by,GIS,,,\n,,,,\n${clean}`,
  'a title over semicolons': `Zone data, 2012\n${commas}`,
  'group names': `,,People,People,Work\n${clean}`,
  'blank rows': `\n${clean.replace('\n5,', '\n\n  \n,,,,\n5,')},,,,\n\n`,
  'a ; before the first name': `;${clean}`,
  'a ; before the first name, among semicolons': `;${commas}`,
  'a trailing Ctrl-Z': `${clean}\x1a`,
  'a Ctrl-Z that Excel made a row': `${clean}\x1a,,,,\n`,
  'a sep= line': `sep=;\n${commas}`,
  'quotes and spaces': clean.replace(/[^,\n]+/g, ' "$&" '),
  'trailing separators': clean.replaceAll('\n', ',\n'),
})
  .map(([how, content]) => [how, 'data.csv', content])
  .concat([
    ['Excel', 'data.xlsx', await writeWorkbook(ROWS).toBuffer()],
    [
      'Excel with a title and a blank row',
      'data.XLSX',
      await writeWorkbook([['Zone data'], [null], ...ROWS]).toBuffer(),
    ],
    [
      'DBF with a deleted record',
      'data.DBF',
      dbf(
        [
          ['TAZ', 'N', 4],
          ['Town', 'C', 5],
          ['HH', 'N', 7, 1],
          ['POP', 'N', 5],
          ['EMP', 'N', 5],
        ],
        [
          '  700Café  1200.5 3000  100',
          '*   9Gone      1.0    1    1'.slice(0, 27),
          '    5Mill   300.0  700 2500',
          '   42Weir    50.0  100  400',
        ],
      ),
    ],
  ]);
