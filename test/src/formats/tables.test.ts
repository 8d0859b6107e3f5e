import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import { numbersOf } from '../../../base/columns.js';
import { InputError } from '../../../base/errors.js';
import { integerColumn, realColumn, tableOf, textColumn } from '../../../base/table.js';
import { readTable, writeTable } from '../../../src/index.js';
import { fileWith, folderWith, refusal, rowsOf, typesOf } from '../../support/files.js';
import { dbf, SAVED_TABLES } from '../../support/saved-tables.js';

const csv = (text, options?) => readTable(fileWith('t.csv', text), options);
const numbers = async (text, options?) => {
  const table = await csv(text, options);
  return [...numbersOf(table, table.columns[1])];
};

test.each(SAVED_TABLES)('a table saved with %s', async (_, name, content) => {
  expect(rowsOf(await readTable(fileWith(name, content)))).toEqual([
    { TAZ: 700, Town: 'Café', HH: 1200.5, POP: 3000, EMP: 100 },
    { TAZ: 5, Town: 'Mill', HH: 300, POP: 700, EMP: 2500 },
    { TAZ: 42, Town: 'Weir', HH: 50, POP: 100, EMP: 400 },
  ]);
});

describe('CSV', () => {
  test('codes, long ids, dates and empty cells keep their meaning', async () => {
    const table = await csv(
      'fips,id,day,ok,n,x\n01001,12345678901234567890,2020-02-29,TRUE,NA,2.0\n51770,2,,false,3,4\n',
    );
    expect(typesOf(table)).toEqual({
      fips: 'text',
      id: 'text',
      day: 'date',
      ok: 'boolean',
      n: 'integer',
      x: 'real',
    });
    expect(rowsOf(table)[0]).toEqual({
      fips: '01001',
      id: '12345678901234567890',
      day: '2020-02-29',
      ok: true,
      n: null,
      x: 2,
    });
  });

  test('years can be column names', async () => {
    expect(rowsOf(await csv('Forecast\nzone,2020,2030\n1,5,6\n2,7,8\n'))[1]).toEqual({
      zone: 2,
      2020: 7,
      2030: 8,
    });
  });

  test('1.234 among semicolons is refused until the decimal mark is stated', async () => {
    const text = 'zone;hh\n1;1.234\n2;50\n';
    expect(await refusal(() => numbers(text))).toMatch(
      /row 2: hh is "1.234", which is 1.234 with a decimal point and 1234 with a decimal comma.*decimal/,
    );
    expect(await numbers(text, { decimal: ',' })).toEqual([1234, 50]);
    expect(await numbers(text, { decimal: '.' })).toEqual([1.234, 50]);
  });

  test('another column can settle the decimal mark', async () => {
    expect(await numbers('zone;hh;area\n1;1.234;0,5\n')).toEqual([1234]);
    expect(await numbers('zone;hh;area\n1;1.234;0.5\n')).toEqual([1.234]);
  });

  test('a list or a code in another column does not make a decimal of 1,250', async () => {
    expect(await numbers('zone,hh,routes\n1,"1,250","11,15"\n2,800,21\n')).toEqual([1250, 800]);
    for (const text of [
      'zone\thh\troutes\n1\t1,250\t11,15\n2\t800\t21\n',
      'zone;hh;route\n1;1.250;2.1\n2;800;3\n',
    ]) {
      expect(await refusal(() => numbers(text))).toMatch(/row 2: hh is .*decimal/);
    }
  });

  test('tract codes keep their zeros, and a .csvt file keeps text as text', async () => {
    const folder = folderWith({
      't.csv': 'tract,route,n\n0101.10,11,11\n',
      't.csvt': 'String,String(4),Integer',
    });
    expect(rowsOf(await csv('tract,n\n0101.10,1\n'))[0].tract).toBe('0101.10');
    expect(rowsOf(await readTable(join(folder, 't.csv')))).toEqual([
      { tract: '0101.10', route: '11', n: 11 },
    ]);
  });

  test('rows are numbered as in the file', async () => {
    expect(await refusal(() => numbers('Title\n\nzone,hh\n"a\nb",1\n\n2,#DIV/0!\n3,4\n'))).toMatch(
      /row 7: hh is "#DIV\/0!"/,
    );
  });

  test.each([
    ['', /empty/],
    ['1,2\n3,4\n', /row 1: .*column name/],
    ['zone,hh\n1,20\n2,1,250\n3,5\n', /row 3: It has 3 cells/],
    ['zone,hh\n1,20,5\n2,1,25\n3,5,1\n', /row 2: It has 3 cells/],
    ['zone,name\n1,"Mill\n2,Weir\n', /row 2: A quotation mark/],
  ])('%j is refused', async (text, message) =>
    expect(await refusal(() => csv(text))).toMatch(message),
  );

  test('a guessed code page is reported, and a stated one is used', async () => {
    const warnings = [];
    const table = await csv(iconv.encode('zone,name\n1,€ “x”\n', 'cp1252'), {
      warn: (w) => warnings.push(w.message),
    });
    expect([table.columns[1].values[0], warnings]).toEqual([
      '€ “x”',
      [expect.stringContaining('Windows-1252')],
    ]);
    expect(
      rowsOf(
        await csv(iconv.encode('zone,name\n1,Тверь\n', 'cp1251'), { encoding: 'windows-1251' }),
      )[0].name,
    ).toBe('Тверь');
  });

  test('text that a spreadsheet would run is disarmed, and reads back unchanged', async () => {
    const path = join(folderWith(), 'out.csv');
    const table = tableOf([
      textColumn('name', ['=1+1', '@x', "'=y"]),
      realColumn('n', [-1.5, 2, 3]),
    ]);
    await writeTable(path, table);
    expect(readFileSync(path, 'utf8')).toBe("name,n\n'=1+1,-1.5\n'@x,2\n''=y,3\n");
    expect(rowsOf(await readTable(path))).toEqual(rowsOf(table));
  });
});

test('DBF code pages come from the .cpg, then the language driver', async () => {
  const bytes = (driver) => dbf([['NAME', 'C', 5]], [' Тверь'], { encoding: 'cp1251', driver });
  const marked = folderWith({ 'a.dbf': bytes(0), 'A.CPG': 'ANSI 1251\r\n' });
  expect(rowsOf(await readTable(join(marked, 'a.dbf')))).toEqual([{ NAME: 'Тверь' }]);
  expect(rowsOf(await readTable(fileWith('a.dbf', bytes(0xc9))))).toEqual([{ NAME: 'Тверь' }]);
  expect(await refusal(() => readTable(fileWith('a.dbf', bytes(0).subarray(0, -4))))).toMatch(
    /cut short/,
  );
});

test('a workbook with several sheets asks which', async () => {
  const sheets = [
    { sheet: 'Notes', data: [['Read me']] },
    {
      sheet: '2012',
      data: [
        ['zone', 'hh'],
        [1, 2],
      ],
    },
    {
      sheet: '2045',
      data: [
        ['zone', 'hh'],
        [1, 2.125],
        [2, '1,500.5'],
      ],
    },
  ];
  const path = fileWith('t.xlsx', await writeWorkbook(sheets).toBuffer());
  expect(await refusal(() => readTable(path))).toMatch(/several sheets: Notes, 2012, 2045/);
  expect(
    rowsOf(await readTable(fileWith('t.xlsx', await writeWorkbook(sheets.slice(0, 2)).toBuffer()))),
  ).toEqual([{ zone: 1, hh: 2 }]);
  const table = await readTable(path, { layer: '2045' });
  expect([...numbersOf(table, table.columns[1])]).toEqual([2.125, 1500.5]);
});

test.each([
  ['<c r="B2" t="e"><v>#REF!</v></c>', /row 2: hh is "#REF!"/],
  ['<c r="B2"><f>A2*2</f><v></v></c>', /row 2: hh is "#UNCALCULATED"/],
])('the Excel cell %s is not taken as empty', async (cell, message) => {
  const parts = unzipSync(
    await writeWorkbook([
      ['zone', 'hh'],
      [1, 2],
    ]).toBuffer(),
  );
  const sheet = 'xl/worksheets/sheet1.xml';
  parts[sheet] = Buffer.from(
    Buffer.from(parts[sheet])
      .toString()
      .replace(/<c r="B2".*?<\/c>/, cell),
  );
  const table = await readTable(fileWith('t.xlsx', zipSync(parts)));
  expect(await refusal(() => numbersOf(table, table.columns[1]))).toMatch(message);
});

test('one Windows-1252 letter does not spoil the rest of a UTF-8 file', async () => {
  const bytes = Buffer.concat([
    Buffer.from('zone,name\n1,Café\n2,Süd\n3,'),
    iconv.encode('Åre', 'cp1252'),
  ]);
  expect((await csv(bytes)).columns[1].values).toEqual(['Café', 'Süd', 'Åre']);
});

test('.gz and .zip are opened', async () => {
  const text = Buffer.from('zone,hh\n1,2\n');
  expect(rowsOf(await readTable(fileWith('t.CSV.GZ', gzipSync(text))))).toEqual([
    { zone: 1, hh: 2 },
  ]);
  const zip = fileWith(
    't.zip',
    zipSync({ 'a/one.csv': text, 'two.csv': Buffer.from('zone,hh\n3,4\n'), 'readme.txt': text }),
  );
  expect(await refusal(() => readTable(zip))).toMatch(/several datasets: a\/one.csv, two.csv/);
  expect(rowsOf(await readTable(zip, { layer: 'two' }))).toEqual([{ zone: 3, hh: 4 }]);
});

test.each(['csv', 'dbf', 'xlsx'])(
  'any table survives a round trip through %s',
  async (extension) => {
    const text = fc
      .string({ unit: fc.constantFrom(...'ab,;"\'= é\t€'), maxLength: 6 })
      .map((middle) => `x${middle}x`);
    const row = fc.tuple(
      fc.integer(),
      fc.option(text),
      fc.double({ noNaN: true, min: -1e30, max: 1e30 }),
    );
    const path = join(folderWith(), `t.${extension}`);
    await fc.assert(
      fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 6 }), async (rows) => {
        const table = tableOf([
          integerColumn(
            'id',
            rows.map((r) => r[0]),
          ),
          textColumn(
            'name',
            rows.map((r) => r[1]),
          ),
          realColumn(
            'x',
            rows.map((r) => r[2] + 0),
          ),
        ]);
        await writeTable(path, table);
        expect(rowsOf(await readTable(path))).toEqual(rowsOf(table));
      }),
      { numRuns: 40 },
    );
  },
);

test.each(['csv', 'dbf', 'xlsx', 'geojson', 'fgb', 'zip'])(
  'any bytes named .%s give a table or a clear error',
  async (extension) => {
    const scraps = fc
      .string({ unit: fc.constantFrom(...'a1,;"\n\t.{}[]:') })
      .map((text) => Buffer.from(text));
    const outcome = (bytes) =>
      readTable(fileWith(`t.${extension}`, bytes)).then(
        () => true,
        (error) => error instanceof InputError,
      );
    await fc.assert(
      fc.asyncProperty(fc.oneof(scraps, fc.uint8Array({ maxLength: 200, size: 'max' })), outcome),
    );
  },
);

test('rows of text above the first number are rows, not a second header', async () => {
  const table = await readTable(fileWith('a.csv', 'name,test\na,x\nb,y\nc,1\n'));
  expect([table.columns.map(({ name }) => name), table.rowCount]).toEqual([['name', 'test'], 3]);
});
