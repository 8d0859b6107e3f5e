import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { assign, findPath, InputError, readMatrices, readTable, skim } from '../../../src/index.js';
import { desireline, folderWith, refusal, rowsOf } from '../../support/files.js';

/** The options for these files, each named for its option, with the warnings collected. */
function given(files, more = {}) {
  const folder = folderWith(files);
  const warnings = [];
  const paths = Object.keys(files).map((name) => [
    name.split(/[./]/)[0],
    join(folder, name.split('/')[0]),
  ]);
  return {
    ...Object.fromEntries(paths),
    ...more,
    folder,
    warnings,
    warn: ({ message }) => warnings.push(message),
  };
}
const volumes = ({ links }, name = 'volume') => rowsOf(links).map((row) => +row[name].toFixed(4));

/** From 1 to 2: a left turn at 3 takes 2 minutes, and going round the block by 4 takes 5. */
const BLOCK =
  'from,to,free_time,capacity,length,lights\n1,3,1,900,0.5,1\n3,2,1,900,0.25,2\n3,4,2,900,2,0\n4,2,2,900,3,4\n';
const TRIPS = 'origin,destination,trips\n1,2,10\n';

describe('turns', () => {
  test.each([
    ['0', 2, 0.75],
    ['banned', 5, 5.5],
    ['1', 3, 0.75],
    ['4', 5, 5.5],
  ])('a left turn of %s gives %i minutes', async (penalty, time, distance) => {
    const options = given({
      'network.csv': BLOCK,
      'demand.csv': TRIPS,
      'zones.csv': 'zone\n1\n2\n',
      'turns.csv': `from,via,to,penalty\n1,3,2,${penalty}\n`,
    });
    const { matrices } = await skim(options);
    expect([[...matrices.get('time')], matrices.get('distance')[1]]).toEqual([
      [0, time, NaN, 0],
      distance,
    ]);
    expect(await findPath({ ...options, from: '1', to: '2' })).toMatchObject({
      time,
      distance,
      nodes: time < 5 ? ['1', '3', '2'] : ['1', '3', '4', '2'],
    });
    const result = await assign({ ...options, junctions: ['3'] });
    expect(volumes(result)).toEqual(time < 5 ? [10, 10, 0, 0] : [10, 0, 10, 10]);
    expect(rowsOf(result.turns).filter(({ volume }) => volume > 0)).toMatchObject([
      { from: 1, via: 3, to: time < 5 ? 2 : 4, volume: 10 },
    ]);
  });

  test('a U-turn gets round a ban unless those are banned too', async () => {
    const options = given(
      {
        'network.csv': `${BLOCK}4,3,0.5,900,1,0\n`,
        'turns.csv': 'from,via,to,penalty\n1,3,2,Banned\n',
      },
      { from: '1', to: '2' },
    );
    expect([
      (await findPath(options)).time,
      (await findPath({ ...options, banUTurns: true })).time,
    ]).toEqual([4.5, 5]);
  });
});

test('any attribute is skimmed, and without --zones every node is one', async () => {
  const { zones, matrices } = await skim(
    given({ 'network.csv': BLOCK }, { attributes: ['lights', 'dear=if(lights >= 2, length, 0)'] }),
  );
  expect([zones, matrices.get('lights')[1], matrices.get('dear')[1]]).toEqual([
    ['1', '2', '3', '4'],
    3,
    0.25,
  ]);
});

test('no path passes through a zone that the demand names', async () => {
  const network = 'from,to,free_time,capacity\n1,4,5,1e9\n4,2,5,1e9\n1,3,1,1e9\n3,2,1,1e9\n';
  expect(
    volumes(await assign(given({ 'network.csv': network, 'demand.csv': `${TRIPS}3,2,4\n` }))),
  ).toEqual([10, 10, 0, 4]);
});

test('trips with no path are counted and their zones named; repeated pairs add up', async () => {
  const options = given({
    'network.csv': `${BLOCK}Isle,9,1,900,1,0\n`,
    'demand.csv': 'origin,destination,trips\n1,2,30\n1,Isle,20\n1,2,50\n2,2,7\n',
  });
  expect((await assign(options)).summary).toMatchObject({
    assigned: 80,
    unassigned: 20,
    intrazonal: 7,
  });
  expect(options.warnings).toEqual([
    expect.stringMatching(/1 to 2 is also in row 2/),
    expect.stringMatching(/no path for 20 trips, from zones 1 to zones Isle/),
  ]);
});

test('classes have their own matrices, equivalents, tolls and links', async () => {
  const result = await assign(
    given(
      {
        'network.csv':
          'from,to,free_time,capacity,alpha,beta,toll,HOV\n1,2,10,1000,1,1,0,0\n1,2,10,1000,1,1,0,1\n1,2,5,1,0,1,2,0\n',
        'demand.csv': 'origin,destination,solo,pool,freight\n1,2,500,100,50\n',
        'classes.csv':
          'class,matrix,pce,toll_factor,open\nsolo,,1,20,not HOV\npool,,1,20,\ntruck,freight,2,1,not HOV\n',
      },
      { skims: true },
    ),
  );
  expect(
    ['volume', 'pce', 'volume_pool', 'volume_truck'].map((name) => volumes(result, name)),
  ).toEqual([
    [500, 100, 50],
    [500, 100, 100],
    [0, 100, 0],
    [0, 0, 50],
  ]);
  expect(
    ['time_solo', 'time_pool', 'time_truck'].map((name) => result.skims.matrices.get(name)[1]),
  ).toEqual([15, 11, 5]);
});

test.each([
  [
    { 'network.csv': BLOCK.replace('3,4,2,', '3,4,-2,') },
    {},
    /network.csv, row 4: free_time is -2/,
  ],
  [
    { 'network.csv': BLOCK.replace('3,4,2,900', '3,4,2,') },
    {},
    /network.csv, row 4: capacity is empty/,
  ],
  [{ 'network.csv': BLOCK.replace('3,4,2,900', '3,4,2,0') }, {}, /row 4: capacity is 0/],
  [
    { 'network.csv': BLOCK.replace('capacity', 'capacty') },
    {},
    /no column "capacity". Is it "capacty"/,
  ],
  [
    { 'network.csv': BLOCK.replace('length', 'other') },
    { distanceFactor: 1 },
    /no column "length"/,
  ],
  [{ 'demand.csv': `${TRIPS}1,77,3\n` }, {}, /demand.csv, row 3: Zone 77 is unknown/],
  [{ 'demand.csv': `${TRIPS}2,1,-3\n` }, {}, /demand.csv, row 3: trips is -3/],
  [
    { 'demand.csv': 'origin,destination,am,pm\n1,2,3,4\n' },
    {},
    /several matrices: am, pm.*--matrix/,
  ],
  [{ 'turns.csv': 'from,via,to,penalty\n1,3,2,-1\n' }, {}, /turns.csv, row 2: The penalty is -1/],
  [
    { 'turns.csv': 'from,via,to,penalty\n1,3,2,1\n1,3,2,banned\n' },
    {},
    /row 3: .*already has another penalty/,
  ],
  [
    { 'classes.csv': 'class,matrix,pec\ncar,trips,2\n' },
    {},
    /"pec" means nothing here. Did you mean "pce"/,
  ],
  [{}, { select: ['link(1) + 2'] }, /cannot use "\+"/],
  [{}, { select: ['between(3, 1)'] }, /no link from 3 to 1/],
  [{}, { junctions: ['1'] }, /no junction 1/],
])('refusal %#', async (files, options, message) => {
  expect(
    await refusal(() =>
      assign(given({ 'network.csv': BLOCK, 'demand.csv': TRIPS, ...files }, options)),
    ),
  ).toMatch(message);
});

describe('TNTP', () => {
  const net = (firstThrough) =>
    `<NUMBER OF ZONES> 3\n<FIRST THRU NODE> ${firstThrough}\n<NUMBER OF LINKS> 4\n<END OF METADATA>\n~ header ;\n1 4 100 1 5 0 4 0 0 1 ;\n4\t2 100 1 5 0 4 0 0 1;\n1 3 100 1 1 0 4\n3 2 100 1 1 0 4 ; ~ note\n`;
  const trips =
    '<NUMBER OF ZONES> 3\n<END OF METADATA>\n\nOrigin 1\n  1 : 0.0;  2:1.25e1;\n~ note\n';

  test('<FIRST THRU NODE> says whether paths cross zones, however the file is saved', async () => {
    for (const saved of [
      (text) => text,
      (text) => text.replaceAll('\n', '\r'),
      (text) => iconv.encode(text.replaceAll('\n', '\r\n'), 'utf16le', { addBOM: true }),
    ]) {
      const run = async (first) =>
        volumes(
          await assign(given({ 'network.tntp': saved(net(first)), 'demand.TNTP': saved(trips) })),
        );
      expect([await run(4), await run(1)]).toEqual([
        [12.5, 12.5, 0, 0],
        [0, 0, 12.5, 12.5],
      ]);
    }
  });

  test.each([
    [net(4).replace('1 3 100 1 1', '1 3 100 1 -1'), trips, /row 8: free_time is -1/],
    [net(4).replace('LINKS> 4', 'LINKS> 5'), trips, /has 4 links, but <NUMBER OF LINKS> says 5/],
    [net(4), trips.replace('2:', '9:'), /row 5: There is no zone 9/],
    [net(4), trips.replace('1.25e1', '-4'), /row 5: The trips from 1 to 2 are "-4"/],
    [net(4), trips.replace('1.25e1', '12,5'), /row 5: .*"12,5"/],
    [net(4), trips.replace('1.25e1;\n~ note\n', ''), /middle of a pair/],
  ])('refusal %#', async (network, demand, message) => {
    expect(
      await refusal(() => assign(given({ 'network.tntp': network, 'demand.tntp': demand }))),
    ).toMatch(message);
  });

  test('numbers are read exactly, and any text gives a result or a clear error', async () => {
    const read = (body) =>
      readMatrices(
        given({ 'demand.tntp': `<NUMBER OF ZONES> 2\n<END OF METADATA>\n${body}` }).demand,
      );
    const number = fc
      .tuple(fc.double({ min: 0, max: 1e7, noNaN: true }), fc.integer({ min: 0, max: 17 }))
      .map(([value, places]) => value.toFixed(places));
    await fc.assert(
      fc.asyncProperty(
        number,
        async (text) =>
          (await read(`Origin 2\n1 : ${text};`)).matrices.get('trips')[2] === Number(text),
      ),
    );
    const scraps = fc.array(
      fc.constantFrom('Origin ', '1', '2', ' ', ':', ';', '\n', '~', '.', '-', 'é'),
      { maxLength: 14 },
    );
    await fc.assert(
      fc.asyncProperty(scraps, (parts) =>
        read(parts.join('')).then(
          ({ matrices }) => matrices.get('trips').every(Number.isFinite),
          (error) => error instanceof InputError,
        ),
      ),
      { numRuns: 400 },
    );
  });
});

describe('GMNS', () => {
  const gmns = {
    'network/config.csv': 'long_length,speed,crs\nkm,kph,EPSG:4326\n',
    'network/node.csv': 'node_id,x_coord,y_coord,zone_id\n11,0,0,A\n12,0.01,0,\n13,0.02,0,B\n',
    'network/LINK.csv': [
      'link_id,from_node_id,to_node_id,directed,dir_flag,length,free_speed,lanes,capacity,allowed_uses,geometry',
      'a 1,11,12,true,-1,1.1,66,2,1800,auto,"LINESTRING (0.01 0, 0 0)"',
      'b,12,13,false,,1.1,33,3,1800,,',
      'c,11,13,true,,2.2,999,1,1800,"walk,bike",',
    ].join('\n'),
    'demand.csv': 'origin,destination,trips\nA,B,3600\n',
  };
  // 3,600 fills two lanes of 1,800, and two thirds of three.
  const expected = [
    ['a 1', 11, 12, 3600, 1.15],
    ['b', 12, 13, 3600, 2 * (1 + 0.15 * (2 / 3) ** 4)],
    ['b', 13, 12, 0, 2],
  ];
  const matches = ({ links }, rows = expected) =>
    expect(rowsOf(links).map(Object.values)).toEqual(
      rows.map((row) => [...row.slice(0, 4), expect.closeTo(row[4], 9)]),
    );

  test('capacity is by lane, dir_flag turns only the drawing, and footpaths are left out', async () => {
    const options = given(gmns);
    matches(await assign(options));
    const zip = zipSync(
      Object.fromEntries(
        Object.entries(gmns)
          .slice(0, 3)
          .map(([name, text]) => [name, Buffer.from(text)]),
      ),
    );
    matches(await assign({ ...options, ...given({ 'network.zip': zip }) }));
    const out = join(options.folder, 'loaded.geojson');
    desireline('assign', '--network', options.network, '--demand', options.demand, '--out', out);
    expect(JSON.parse(readFileSync(out, 'utf8')).features[0].geometry.coordinates).toEqual([
      [0, 0],
      [0.01, 0],
    ]);
  });

  test('what is written as GMNS assigns the same again', async () => {
    const options = given(gmns);
    const out = join(options.folder, 'loaded');
    expect(
      desireline('assign', '--network', options.network, '--demand', options.demand, '--out', out)
        .status,
    ).toBe(0);
    expect(rowsOf(await readTable(join(out, 'link.csv')))[0]).toMatchObject({
      directed: true,
      capacity: 1800,
      lanes: 2,
      free_speed: expect.closeTo(66, 9),
      volume: 3600,
    });
    matches(
      await assign({ ...options, network: out }),
      expected.with(2, ['b-3', ...expected[2].slice(1)]),
    );
  });
});

test('the command writes all its outputs, or none', () => {
  const { folder, network, demand } = given({ 'network.csv': BLOCK, 'demand.csv': TRIPS });
  const at = (name) => join(folder, 'out', name);
  const run = (skims) =>
    desireline(
      'assign',
      '--network',
      network,
      '--demand',
      demand,
      '--out',
      at('v.csv'),
      '--json',
      '--select',
      'left=between(3,2)',
      '--select-trips',
      at('t.csv'),
      '--junctions',
      '3',
      '--turn-volumes',
      at('j.csv'),
      '--skims',
      skims,
    );
  expect([run(join(network, 's.omx')).status, readdirSync(at(''))]).toEqual([2, []]);
  const { json, stderr } = run(at('s.omx'));
  expect(json).toMatchObject({
    gap: 0,
    iterations: 1,
    objective: expect.closeTo(20, 6),
    assigned: 10,
    unassigned: 0,
  });
  expect([stderr, readdirSync(at('')).sort()]).toEqual([
    expect.stringContaining('iteration 1, gap 0.0e+0'),
    ['j.csv', 's.omx', 't.csv', 'v.csv'],
  ]);
  expect(readFileSync(at('v.csv'), 'utf8')).toMatch(
    /^link_id,from,to,volume,time,select_left\n1,1,3,10,1\.0\d*,10\n/,
  );
  expect(readFileSync(at('t.csv'), 'utf8')).toContain('\n1,2,10\n');
});
