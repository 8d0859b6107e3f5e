import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { coincidence } from '../../../src/calibration/compare.js';
import { fittedHalf, geh } from '../../../src/calibration/count-fit.js';
import { sum } from '../../../src/core/matrix.js';
import { odme, readMatrices, readRunLayer, readTable } from '../../../src/index.js';
import { weightsAlong } from '../../../src/project/observed/segments.js';
import { command } from '../../support/command.js';
import { folderWith, refusal, rowsOf } from '../../support/files.js';
import { checked, collection, results, village, VILLAGE } from '../../support/projects.js';
import { still, valley } from '../../support/valley.js';

test('coincidence and GEH by hand', () => {
  expect(coincidence([0.5, 0.3, 0.2], [0.4, 0.4, 0.2])).toBeCloseTo(0.9 / 1.1, 12);
  // An hour of 1,100 against 900.
  expect(geh({ volume: 11_000, count: 9000 })).toBeCloseTo(Math.sqrt(40), 12);
});

test('half of the stations are fitted, whatever the order of their rows', () => {
  fc.assert(
    fc.property(
      fc.array(fc.record({ station: fc.nat(30).map(String), count: fc.nat(900) }), {
        minLength: 1,
      }),
      fc.nat(),
      (counts, seed) => {
        const half = fittedHalf(counts, seed);
        expect(half.size).toBe(Math.ceil(new Set(counts.map(({ station }) => station)).size / 2));
        expect(fittedHalf(counts.toReversed(), seed)).toEqual(half);
      },
    ),
  );
});

test("a segment's links side by side are summed, unless they are a hairpin bend", () => {
  // Two roads due east, 55 m apart.
  const [a, b, c, d] = [
    [0, 0],
    [0.01, 0],
    [0, 0.0005],
    [0.01, 0.0005],
  ].map((point) => ({ point }));
  const east = [
    { from: a, to: b, length: 1 },
    { from: c, to: d, length: 1 },
  ];
  const west = east.map(({ from, to }) => ({ from: to, to: from, length: 1 }));
  const nearly = (weight) => [expect.closeTo(weight, 6), expect.closeTo(weight, 6)];
  expect(weightsAlong(east, east)).toEqual(nearly(1));
  expect(weightsAlong(east, [...east, ...west])).toEqual(nearly(0.5));
});

describe('counts', () => {
  async function counted(text, edit?, files = {}) {
    const folder = village(
      (model) => ((model.observed = { counts: { file: 'counts.csv' } }), edit?.(model)),
      { 'counts.csv': text, ...files },
    );
    const run = await results(folder);
    const rows = rowsOf(await readRunLayer(folder, 'counts'));
    return {
      ...run,
      rows,
      found: rows.map(({ from, to, count }) => `${from}>${to} ${count}`),
      warnings: run.summary.warnings.map(({ message }) => message).join('\n'),
    };
  }

  test.each([
    ['from,to,count\n102,101,500', ['102>101 500']],
    ['from,to,two_way_count\n101,102,500', ['101>102 250', '102>101 250']],
    ['link,two_way_count\n5,800', ['102>103 400', '103>102 400']],
    ['link,from,count\n5,103,800', ['103>102 800']],
    ['lon,lat,two_way_count\n0.01,0.0001,500', ['101>102 250', '102>101 250']],
    [
      'lon,lat,direction,count\n0.02,0.0001,WB,500\n0.01,-0.0001,Eastbound,300',
      ['103>102 500', '101>102 300'],
    ],
  ])('are placed from %j', async (text, expected) => {
    const { found, rows, link } = await counted(text);
    expect(found.toSorted()).toEqual(expected.toSorted());
    for (const { from, to, volume, doubt } of rows)
      expect([volume, link(from, to).count > 0, doubt]).toEqual([
        expect.closeTo(link(from, to).volume, 1),
        true,
        null,
      ]);
  });

  test("on a segment are held against its links' mean", async () => {
    const main = (model) => (model.network.links.columns.segment = "if(ID > 3, 'main', empty())");
    const { rows, link, summary } = await counted(
      'segment,two_way_count,screenline\nmain,9000,S',
      main,
    );
    const [east, west] = [
      link(101, 102).volume + link(102, 103).volume,
      link(102, 101).volume + link(103, 102).volume,
    ].map((both) => expect.closeTo(both / 2, 1));
    expect(rows).toMatchObject([
      { station: 'main', count: 4500, volume: east },
      { count: 4500, volume: west },
    ]);
    expect(summary.validation.screenlines[0].observed).toBe(9000);
    expect((await counted('segment,direction,count\nmain,WB,5000', main)).rows).toMatchObject([
      { from: 102, to: 101, count: 5000, volume: west },
    ]);
  });

  test('on a segment take in the express lane beside it, and are shown on neither', async () => {
    // It leaves the road at 101 and joins it at 103, by way of a node 55 m to the south.
    const { rows, link } = await counted(
      'segment,direction,count\nmain,EB,5000',
      (model) => (model.network.links.columns.segment = "if(ID > 3, 'main', empty())"),
      {
        'nodes.csv': `${VILLAGE['nodes.csv']}104,0.015,-0.0005\n`,
        'links.csv': `${VILLAGE['links.csv'].trim()}\n8,101,104,1,freeway,0.7,1,70\n9,104,103,1,freeway,0.7,1,70`,
      },
    );
    expect([link(101, 104).volume > 100, link(101, 104).count]).toEqual([true, null]);
    const expected = (link(101, 102).volume + link(102, 103).volume) / 2 + link(101, 104).volume;
    expect(rows.map(({ volume }) => volume / expected)).toEqual([expect.closeTo(1, 2)]);
  });

  test('lose the decimals that a DBF gave their stations, and keep other zeros', async () => {
    const { rows } = await counted(
      'station,from,to,count\n20180.000,101,102,500\n007,102,101,500\nA1.0,102,103,500',
    );
    expect(rows.map(({ station }) => station)).toEqual(['20180', '007', 'A1.0']);
  });

  test('that are doubtful or lost are listed', async () => {
    const { rows, warnings } = await counted(
      'station,lon,lat,count,two_way_count\nfar,0.01,0.0004,,500\nlost,0.01,0.003,,500\nvague,0.02,0,700,',
    );
    expect(rows.map(({ station, doubt }) => `${station}: ${doubt}`)).toEqual([
      'far: it is 44 m away',
      'far: it is 44 m away',
      'vague: the road is two-way, and the count has no direction',
    ]);
    expect(warnings).toMatch(/left out: lost\.[^]*wrong road: far on link 4/);
  });

  test('one direction of a two-way link must say which', async () => {
    const folder = village((model) => (model.observed = { counts: { file: 'c.csv' } }), {
      'c.csv': 'link,count\n4,500',
    });
    expect((await checked(folder)).errors).toMatch(
      /c.csv, row 2: count is 500, but could be for any of 2 links/,
    );
  });

  test('are summed on screenlines, from a column or a drawn line', async () => {
    const { summary, link } = await counted(
      'link,two_way_count,screenline\n4,5000,mill\n5,1000,0',
      (model) => (model.observed.screenlines = { file: 'lines.geojson' }),
      {
        'lines.geojson': collection([
          [
            { name: 'weir' },
            'LineString',
            [
              [0.02, -0.01],
              [0.021, 0.01],
            ],
          ],
        ]),
      },
    );
    const both = (a, b) => expect.closeTo(link(a, b).volume + link(b, a).volume, 1);
    expect(summary.validation.screenlines).toMatchObject([
      { name: 'mill', observed: 5000, model: both(101, 102), uncounted: 0 },
      { name: 'weir', observed: 1000, model: both(102, 103), links: 2 },
    ]);
  });
});

describe('the report', () => {
  const OBSERVED = {
    trips: 'purpose,trips\nhome_work,9000',
    mode_shares: 'purpose,mode,trips\nhome_work,drive_alone,75\nhome_work,transit,25',
    vehicle_shares: 'vehicles,share\n0,0.1\n1,0.9',
    trip_lengths: 'purpose,from,to,trips\nhome_work,0,3,40\nhome_work,3,9,60',
    intrazonal_shares: 'purpose,share\nhome_work,0.2',
    district_flows: 'from,to,trips\nwest,west,30\nwest,east,70',
    time_of_day: 'period,share\nam,0.4\npm,0.6',
    traffic: 'facility,vehicle,distance,hours\narterials,,100000,3000\n,trucks,5000,',
    boardings: 'route,boardings\nA,400',
    counts: 'station,link,two_way_count,screenline\n<b>,5,20000,<i>river',
  };

  test('sets every observed figure beside the model, on its page and in its workbook', async () => {
    const folder = valley(
      (model) => (
        still(model),
        (model.observed = Object.fromEntries(
          Object.keys(OBSERVED).map((name) => [name, { file: `${name}.csv` }]),
        ))
      ),
      Object.fromEntries(Object.entries(OBSERVED).map(([name, text]) => [`${name}.csv`, text])),
    );
    const { summary, links } = await results(folder);
    const [work, { validation }] = [
      summary.purposes.find(({ purpose }) => purpose === 'home_work'),
      summary,
    ];
    const riders = work.by_mode.transit_walk + work.by_mode.transit_drive;
    const short = sum(work.lengths.distance.slice(0, 3)) / sum(work.lengths.distance);
    const arterials = sum(
      links
        .filter(({ facility }) => facility === 'major_arterial')
        .map(({ volume, length }) => volume * length),
    );
    const [line] = rowsOf(await readRunLayer(folder, 'desire_lines')).filter(
      ({ from, to }) => from !== to,
    );
    expect(validation).toMatchObject({
      trips: [{ model: expect.closeTo(work.produced, 3), observed: 9000 }],
      modes: [
        { observed: 0.75 },
        { mode: 'transit', model: expect.closeTo(riders / (riders + work.by_mode.drive_alone), 6) },
      ],
      lengths: [
        {
          observed: expect.closeTo(0.4 * 1.5 + 0.6 * 6, 9),
          coincidence: expect.closeTo((1 - Math.abs(short - 0.4)) / (1 + Math.abs(short - 0.4)), 5),
        },
      ],
      intrazonal: [{ model: expect.closeTo(work.intrazonal / work.produced, 6) }],
    });
    expect(validation.flows.find(({ to }) => to === 'east')).toMatchObject({
      observed: 0.7,
      trips: expect.closeTo(line.from === 'west' ? line.produced_at_from : line.produced_at_to, 0),
    });
    expect(validation.traffic.find(({ facility }) => facility === 'arterials').vmt).toEqual({
      model: expect.closeTo(arterials, 0),
      observed: 100_000,
    });
    expect(validation.periods[0]).toMatchObject({
      period: 'am',
      model: expect.closeTo(
        summary.periods[1].vehicle_trips /
          (summary.periods[1].vehicle_trips + summary.periods[3].vehicle_trips),
        6,
      ),
    });
    expect(validation.boardings.at(-1)).toMatchObject({
      route: 'A',
      model: expect.closeTo(summary.transit.boardings, 0),
      observed: 400,
    });

    const page = readFileSync(join(folder, 'runs/base/report.html'), 'utf8');
    expect(page).not.toMatch(/No observed|<script|<i>river|(src|href)="[^#]|NaN|undefined/);
    expect(
      rowsOf(await readTable(join(folder, 'runs/base/report.xlsx'), { layer: 'Trips observed' })),
    ).toEqual([
      {
        Purpose: 'Home work',
        Model: expect.closeTo(work.produced, 0),
        Observed: 9000,
        'Difference, %': expect.closeTo(work.produced / 90 - 100, 1),
        Guideline: '±5%',
      },
    ]);
  });

  test('puts trips in bins that are not whole miles, and takes a last one that ends at 999 as open', async () => {
    const folder = village((model) => (model.observed = { trip_lengths: { file: 'l.csv' } }), {
      'l.csv': 'from,to,trips\n0,1.3,5\n1.3,1.5,3\n1.5,999,2',
    });
    const [{ bins, observed }] = (await results(folder)).summary.validation.lengths;
    const trips = (await readMatrices(join(folder, 'runs/base/person_trips.omx'))).matrices.get(
      'trips',
    );
    // Zone 5, the first, is 1.4 miles from each of the others, which are 2.1 apart.
    const shares = [
      [0, 4, 8],
      [1, 2, 3, 6],
      [5, 7],
    ].map((cells) => expect.closeTo(sum(cells.map((cell) => trips[cell])) / sum(trips), 5));
    expect([bins.map(({ model }) => model), observed]).toEqual([
      shares,
      expect.closeTo(0.5 * 0.65 + 0.3 * 1.4 + 0.2 * 1.6, 9),
    ]);
  });

  test('says where nothing was observed', async () => {
    const folder = village();
    await results(folder);
    expect(
      readFileSync(join(folder, 'runs/base/report.html'), 'utf8').match(
        /(?<=No observed )[^.]*(?= were given)/g,
      ),
    ).toEqual(
      expect.arrayContaining([
        'trip lengths',
        'district flows',
        'mode shares',
        'shares by time of day',
        'totals of traffic',
        'counts',
      ]),
    );
  });
});

describe('matrix estimation', () => {
  // Zones 1 and 2 join at node 8 and go on to zone 3. Zone 4 has a road of its own to 3.
  const files = (counts) => {
    const folder = folderWith({
      'net.csv': 'from,to,free_time,capacity\n1,8,1,9999\n2,8,1,9999\n8,3,1,9999\n4,3,1,9999',
      'trips.csv': 'origin,destination,trips\n1,3,100\n2,3,300\n4,3,50',
      'counts.csv': `from,to,count\n${counts}`,
    });
    return {
      network: join(folder, 'net.csv'),
      demand: join(folder, 'trips.csv'),
      counts: join(folder, 'counts.csv'),
    };
  };
  const volumes = async (counts) =>
    rowsOf((await odme(files(counts))).links).map(({ volume_adjusted }) =>
      Math.round(volume_adjusted),
    );

  test('scales the pairs that pass a count, within its limit, and no others', async () => {
    expect(await volumes('8,3,600')).toEqual([150, 450, 600, 50]);
    expect(await volumes('8,3,420\n1,8,150')).toEqual([150, 270, 420, 50]);
    expect(await volumes('8,3,4000')).toEqual([200, 600, 800, 50]);
  });

  test("labels what it writes, and leaves a project's runs as they were", async () => {
    const folder = village(
      (model) => (model.network.links.columns.count = { ab: 'if(ID == 4, 5000, 0)', ba: 0 }),
    );
    const before = (await results(folder)).summary;
    const { json } = await command(['odme', folder, '--out', join(folder, 'corridor'), '--json']);
    expect([json.fit_before.ratio, json.fit_after.ratio]).toEqual([
      expect.closeTo(before.counts.ratio, 3),
      expect.closeTo(1, 2),
    ]);
    expect(readFileSync(join(folder, 'corridor/NOTICE.txt'), 'utf8')).toMatch(/no validation/);
    expect((await results(folder)).summary).toEqual(before);
    expect(await refusal(() => odme({ project: village() }))).toMatch(/no counts/);
  });
});
