import { strToU8, unzipSync, zipSync } from 'fflate';
import readWorkbook from 'read-excel-file/node';
import { beforeAll, expect, test } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import { uploadedSource } from '../../../base/source.js';
import { proposalsOf, readReturned, worksheetOf } from '../../../src/project/review/papers.js';
import { describe } from '../../../src/review/proposal.js';
import { refusal } from '../../support/files.js';
import { AWKWARD, correction, PLANNER, reviewed, STAFF } from '../../support/review.js';

let round;
beforeAll(async () => (round = await reviewed()));

/** The town's worksheet after `fill` has typed in it, by `put(sheet, row number, column name, value)`. */
async function filled(fill, town = round.lowby) {
  const sheets = await readWorkbook(await worksheetOf(await town.desk.case()));
  fill((name, row, column, value) => {
    const { data } = sheets.find(({ sheet }) => sheet === name);
    while (data.length < row) data.push(data[0].map(() => null));
    if (!data[0].includes(column)) data[0].push(column);
    data[row - 1][data[0].indexOf(column)] = value;
  });
  return writeWorkbook(sheets).toBuffer();
}

const read = async (bytes, name = 'back.xlsx', town = round.lowby) =>
  proposalsOf(await town.desk.case(), await readReturned(uploadedSource(name, Buffer.from(bytes))));
const development = (put, row, cells) =>
  Object.entries(cells).forEach(([column, value]) => put('Developments', row, column, value));

test('the worksheet has the frozen figures, and untouched it proposes nothing', async () => {
  const bytes = await worksheetOf(await round.lowby.desk.case());
  const sheets = Object.fromEntries(
    (await readWorkbook(bytes)).map(({ sheet, data }) => [sheet, data]),
  );
  expect(sheets.Zones.map((row) => row.slice(0, 4))).toEqual([
    ['Zone', 'People 2020', 'Corrected people', 'Households 2020'],
    [5, 700, null, 300],
    [42, 100, null, 50],
  ]);
  expect(sheets.Totals.map((row) => row.slice(0, 2))).toEqual([
    ['Year', 'Forecast people'],
    [2025, 800],
    [2030, 1200],
  ]);
  expect(await read(bytes)).toEqual({ proposals: [], warnings: [] });
});

test('every sheet is read back, as people type it', async () => {
  const { proposals, warnings } = await read(
    await filled((put) => {
      development(put, 2, {
        Name: 'Mill Yard',
        Zone: 42,
        Kind: 'Apartments',
        Size: 120,
        Year: 2028,
        Status: 'Under construction',
        Note: AWKWARD,
      });
      development(put, 4, {
        Zone: ' 005',
        Kind: 'OFFICE',
        Size: '-12,000.5',
        Unit: 'sq. ft.',
        Year: '2024',
      });
      put('Zones', 2, 'Corrected retail jobs', 0);
      put('Zones', 2, 'Comment', 'The mall shut');
      put('Zones', 3, 'Comment', 'Floods');
      put('Zones', 3, 'My check', 'done');
      put('Totals', 3, 'Requested people', 1350);
      put('Comments', 2, 'Comment', 'Thank you');
    }),
  );
  expect(proposals.map((own) => [describe(own), own.proposal.note])).toEqual([
    ['Mill Yard: 120 homes in zone 42 in 2028 (under construction)', AWKWARD],
    ['Loss of 12,000.5 square feet of office space in zone 5 in 2024 (proposed)', ''],
    ['Zone 5, retail jobs today: 0 instead of 250', 'The mall shut'],
    ['Comment on zone 42', 'Floods'],
    ['Total people in 2030: 1,350 instead of 1,200', ''],
    ['Comment', 'Thank you'],
  ]);
  expect(warnings.map(({ message }) => message)).toEqual([
    'The column "My check" is not part of the worksheet, and was not read.',
  ]);
});

test('one sheet saved as CSV is read too', async () => {
  const { proposals } = await read(
    '\ufeffzone;Corrected acres free for homes\r\n42;12,5\r\n',
    'zones.csv',
  );
  expect(proposals.map(({ proposal }) => proposal)).toEqual([
    { ...correction('42', 'residential_acres', 12.5), note: '' },
  ]);
});

test('every fault is listed with its sheet and row, a figure typed over ours among them', async () => {
  const bytes = await filled((put) => {
    development(put, 2, { Zone: 700, Kind: 'residential', Size: 5, Year: 2030 });
    development(put, 3, { Zone: 5, Kind: 'office', Size: 5, Year: 2030 });
    development(put, 4, { Zone: 5, Kind: 'residential', Size: 5, Year: 2030 });
    development(put, 5, { Zone: 5, Kind: 'residential', Size: 6, Year: 2030 });
    development(put, 6, { Zone: 42, Kind: 'residential', Size: 'about 9', Year: 2030 });
    put('Zones', 3, 'People 2020', 140);
    put('Totals', 2, 'Requested people', 'more');
  });
  expect((await refusal(() => read(bytes))).split('\n')).toEqual([
    expect.stringMatching(/^back.xlsx, sheet Developments, row 2: Lowby has no zone "700"/),
    expect.stringMatching(
      /Developments, row 3: Unit is empty. Use one of: square feet, jobs, acres/,
    ),
    expect.stringMatching(/Developments, row 5: This is about the same thing as row 4/),
    expect.stringMatching(/Developments, row 6: Size is "about 9", which is not a number/),
    expect.stringMatching(/Zones, row 3: People 2020 is 140, but this round's worksheet has 100/),
    expect.stringMatching(/Totals, row 2: Requested people is "more", which is not a number/),
  ]);
});

test("another town's worksheet, a misspelt column, another file and a zip bomb are refused", async () => {
  const theirs = await filled((put) => put('Totals', 2, 'Requested people', 3400), round.upton);
  expect(await refusal(() => read(theirs))).toMatch(
    /^[^\n]*worksheet for "Upton: forecast review, round 1[^\n]*$/,
  );
  expect(
    await refusal(() => read('Year,Forecast people,Requested people\n2025,3500,3400\n', 'z.csv')),
  ).toMatch(/Forecast people is 3,500, but this round's worksheet has 800/);
  expect(
    await refusal(() =>
      read('Zone,Comment,Corrected peple,Corrected households\n5,,710,\n', 'z.csv'),
    ),
  ).toMatch(/Is it "Corrected people"/);
  expect(await refusal(() => read('a,b\n1,2\n', 'z.csv'))).toMatch(/not a review worksheet/);
  const bomb = zipSync({ ...unzipSync(theirs), filler: strToU8(' '.repeat(51e6)) }, { level: 1 });
  expect(await refusal(() => read(bomb))).toMatch(/limit of 50 MB/);
});

test('importing again updates its own rows, makes no duplicates, and never overwrites the page', async () => {
  const { lowby } = await reviewed();
  const send = async (actor, people, households = '') =>
    lowby.desk.import(
      actor,
      (
        await read(
          `Zone,Corrected people,Corrected households\n42,${people},${households}\n`,
          'z.csv',
          lowby,
        )
      ).proposals,
    );
  const items = async () =>
    (await lowby.desk.case()).items.map(({ status, proposed }) => [
      status,
      proposed.proposal.value,
    ]);
  expect([await send(PLANNER, 110), await send(PLANNER, 110), await send(PLANNER, 120)]).toEqual([
    { added: 1, updated: 0, known: 0, missing: [] },
    { added: 0, updated: 0, known: 1, missing: [] },
    { added: 0, updated: 1, known: 0, missing: [] },
  ]);
  await lowby.desk.add(PLANNER, correction('42', 'households', 55));
  expect(await refusal(() => send(PLANNER, 130, 60))).toMatch(/Item 2 is about the same thing/);
  expect(await items()).toEqual([
    ['draft', 120],
    ['draft', 55],
  ]);
  await send(STAFF, 130);
  expect(await items()).toEqual([
    ['submitted', 130],
    ['draft', 55],
  ]);
});

test('a row that is edited finds its item by name, and one that cannot is listed', async () => {
  const { lowby } = await reviewed();
  const send = async (rows) =>
    lowby.desk.import(
      PLANNER,
      (await read(`Name,Zone,Kind,Size,Year\n${rows}`, 'z.csv', lowby)).proposals,
    );
  await send('Mill,5,homes,30,2030\n,42,homes,40,2030');
  expect(await send('Mill,42,homes,30,2028\n,42,homes,40,2029')).toEqual({
    added: 1,
    updated: 1,
    known: 0,
    missing: [expect.stringMatching(/^Item 2, from an earlier worksheet, is not in this one/)],
  });
});
