// Sound files, damaged at random: each must give a result or a clear error.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../base/errors.js';
import { openSource } from '../../../base/source.js';
import { tableFromRows } from '../../../base/table.js';
import { evaluate } from '../../../src/core/expression/evaluate.js';
import { ExpressionError } from '../../../src/core/expression/parse.js';
import { readCubeLines } from '../../../src/formats/cube-lines.js';
import {
  assign,
  checkProject,
  readLayer,
  readMatrices,
  readTable,
  writeLayer,
} from '../../../src/index.js';
import { fileWith, folderWith } from '../../support/files.js';
import { village, VILLAGE } from '../../support/projects.js';

const PIECES = [
  ...'\0\n\r\t ,;:"\'`()[]{}<>=~&*#-.\\\xff',
  '-1',
  '0',
  '1e999',
  '99999999999',
  'NaN',
  '__proto__',
  'null',
  '/*',
  '(((((((((',
];
const damage = fc.array(
  fc.record({
    at: fc.nat(),
    cut: fc.constantFrom(0, 0, 1, 1, 3, 20, 1e6),
    piece: fc.constantFrom('', ...PIECES),
    inPlace: fc.boolean(),
  }),
  { minLength: 1, maxLength: 3 },
);

const damaged = (bytes, edits) =>
  edits.reduce((own, { at, cut, piece, inPlace }) => {
    const start = at % (own.length + 1);
    return Buffer.concat([
      own.subarray(0, start),
      Buffer.from(piece, 'latin1'),
      own.subarray(start + (inPlace ? piece.length : cut)),
    ]);
  }, bytes);

async function fuzz(file, read, numRuns = 200) {
  const [sound, outcomes] = [readFileSync(file), new Set()];
  await read(file);
  await fc.assert(
    fc.asyncProperty(damage, async (edits) => {
      writeFileSync(file, damaged(sound, edits));
      try {
        await read(file);
        outcomes.add('read');
      } catch (error) {
        if (!(error instanceof InputError || error instanceof ExpressionError)) throw error;
        expect(error.message).not.toMatch(/\[object |Cannot read prop/);
        outcomes.add('refused');
      }
    }),
    { numRuns: numRuns * Number(process.env.FUZZ_TIMES ?? 1) },
  );
  expect(outcomes).toEqual(new Set(['read', 'refused']));
}

const NETWORK =
  '<NUMBER OF ZONES> 2\n<NUMBER OF NODES> 3\n<FIRST THRU NODE> 3\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n~ init term capacity length time b power speed toll type ;\n1 3 100 1 2 0.15 4 0 0 1 ;\n3 2 100 1 2 0.15 4 0 0 1 ;\n';
const TRIPS =
  '<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 50\n<END OF METADATA>\nOrigin 1\n 1 : 0; 2 : 50;\nOrigin 2\n 1 : 0;\n';
const table = tableFromRows(
  ['a', 'b c', 'name'],
  [
    [1, 2.5, 'x'],
    [0, null, 'y'],
  ],
);

test.each([
  [
    'a.txt',
    "if(a in (1, 2) and not `b c` > 3, ln(a + 1) ^ -2, number(concat(a, '1'))) * 2",
    (file) => evaluate(readFileSync(file, 'latin1'), { tables: [{ name: 't', table }] }),
  ],
  [
    'net.tntp',
    NETWORK,
    (network) => assign({ network, demand: fileWith('trips.tntp', TRIPS), threads: 1 }),
  ],
  ['trips.tntp', TRIPS, readMatrices],
  [
    'bus.lin',
    ';;<<PT>><<LINE>>;;\nLINE NAME="A 1", MODE=4, ONEWAY=F, /* note */ HEADWAY[1]=15,\n N=101, -102, NNTIME=3, N=103, DWELL=0.5\n',
    (file) => readCubeLines(openSource(file)),
  ],
  ['a.csv', VILLAGE['data.csv'], readTable],
  ['trips.csv', 'origin,destination,trips\n1,2,5\n2,1,7.5\n', readMatrices],
  ['a.geojson', VILLAGE['zones.geojson'], readLayer],
])('a damaged %s', (name, text, read) => fuzz(fileWith(name, text), read));

test.each([
  ['a.dbf', readTable],
  ['a.fgb', readLayer],
])('a damaged %s', async (name, read) => {
  const file = join(folderWith(), name);
  const zones = await readLayer(fileWith('a.geojson', VILLAGE['zones.geojson']));
  await writeLayer(file, {
    ...zones,
    ...tableFromRows(
      ['id', 'name', 'share'],
      [
        [1, 'Café', 0.5],
        [2, null, 1],
        [3, 'b', null],
      ],
    ),
  });
  await fuzz(file, read);
});

test('a damaged model.yaml', async () => {
  const folder = village();
  writeFileSync(join(folder, 'model.yaml'), `name: A village\n${'# A remark. '.repeat(20)}\n`, {
    flag: 'a',
  });
  const check = async () => {
    const { errors } = await checkProject(folder);
    if (errors.length > 0) throw new InputError(errors);
  };
  await fuzz(join(folder, 'model.yaml'), check, 100);
});
