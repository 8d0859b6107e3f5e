import { type Command, Option } from 'commander';
import { aligned, counted, formatNumber } from '../base/words.js';
import type { TransitOptions } from '../src/project/steps/transit.js';
import type { TransitSummary } from '../src/report/summary.js';
import { addCommand, decimalOption, threadsOption } from './command.js';
import type { Terminal } from './terminal.js';

type Flags = TransitOptions & { out: string; skims: string; layers?: string };

export function describeTransit({
  routes,
  stops,
  vehicle_trips,
  trips,
  modes,
}: TransitSummary): string[] {
  const supply = `Transit has ${counted(routes, 'route')}, ${counted(stops, 'stop')} and ${counted(Math.round(vehicle_trips), 'vehicle trip')}.`;
  if (trips.total === 0) return [supply];
  const [assigned, intrazonal, unassigned] = [
    trips.assigned,
    trips.intrazonal,
    trips.unassigned,
  ].map((count) => formatNumber(count, 1));
  return [
    `${supply} It carries ${assigned} trips; ${intrazonal} stay within a zone and ${unassigned} have no path.`,
    ...aligned([
      ['Mode', 'Routes', 'Boardings'],
      ...modes.map((own) => [own.mode, own.routes, formatNumber(own.boardings, 1)]),
    ]),
  ];
}

export function addTransit(program: Command, terminal: Terminal): void {
  const { warn } = terminal;
  addCommand(
    program,
    'transit',
    'skim and load transit by optimal strategies',
    'transit --gtfs feed.zip --zones zones.csv --demand trips.csv --date 2024-09-18 --period 06:00-09:00 --out transit',
  )
    .option(
      '--gtfs <feed>',
      'a GTFS folder or zip; repeat it for several',
      (feed, earlier: string[] = []) => [...earlier, feed],
    )
    .option(
      '--lines <file>',
      'more lines, with a row for each stop: line, lon, lat, headway, minutes',
    )
    .requiredOption(
      '--zones <file>',
      'a layer, or a table of zone, lon, lat; with jobs, it counts those in reach',
    )
    .option('--zone-id <column>', "the zones' column of ids (default: zone)")
    .option('--crs <crs>', "the zones' projection, if they state none")
    .option(
      '--demand <file>',
      'OMX, or a table of origin, destination, trips; without it, only skims',
    )
    .option('--matrix <name>', 'the matrix to load, if there are several')
    .option('--mapping <name>', 'the OMX lookup that holds the zone ids')
    .option('--date <date>', 'YYYY-MM-DD (default: a typical weekday)')
    .requiredOption('--period <hours>', 'HH:MM-HH:MM')
    .addOption(
      new Option('--access <kind>', 'on foot, by car to a lot, or by car from one')
        .choices(['walk', 'drive', 'drive_home'])
        .default('walk'),
    )
    .option('--lots <file>', 'park-and-ride lots, as points with any of id, name, spaces and cost')
    .option(
      '--parameters <file>',
      'YAML of weights, penalties, crowding and station choice (default: none)',
    )
    .requiredOption('--out <dir>', 'the folder for its tables')
    .addOption(
      new Option('--skims <format>', 'the format of the skims')
        .choices(['csv', 'omx'])
        .default('csv'),
    )
    .addOption(
      new Option('--layers <format>', 'also write routes, segments and stops as layers').choices([
        'gpkg',
        'geojson',
        'fgb',
        'shp',
      ]),
    )
    .addOption(decimalOption())
    .addOption(threadsOption())
    .action(async (flags: Flags) => {
      const result = await (
        await import('../src/project/steps/transit.js')
      ).transit({ ...flags, warn });
      const inputs = [flags.zones, flags.demand, flags.lines, flags.lots].filter(
        (path) => typeof path === 'string',
      );
      const { writeTransit } = await import('../src/project/steps/transit-output.js');
      const files = await writeTransit(flags.out, result, flags, inputs, warn);
      terminal.result(
        { ...result.summary, files },
        ...describeTransit(result.summary),
        `Results are in ${flags.out}.`,
      );
    });
}
