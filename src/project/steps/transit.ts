/** `transit`: skims and loads for one period, from feeds and a table of zones. */
import type { Geometry, Position } from 'geojson';
import { numbersOf, requireColumn } from '../../../base/columns.js';
import { InputError, Problems, type Warn } from '../../../base/errors.js';
import { extensionOf } from '../../../base/source.js';
import { findColumn, placeOf, type Table, tableOf } from '../../../base/table.js';
import { quoted, suggestion } from '../../../base/words.js';
import { type Layer, WGS84 } from '../../../geo/layer.js';
import { innerPoint, metresBetween } from '../../../geo/measure.js';
import { reproject } from '../../../geo/projection.js';
import { spanIn } from '../../core/clock.js';
import { idColumn } from '../../core/ids.js';
import { type MatrixSet, requireZoneCount, sharedZeros } from '../../core/matrix.js';
import { threadCount } from '../../core/pool.js';
import { METRES_PER_MILE } from '../../core/units.js';
import { readLayer } from '../../formats/read.js';
import type { TransitSummary } from '../../report/summary.js';
import { type Access, assignTransit, type Driving, PeriodTransit } from '../../transit/period.js';
import { TransitResults } from '../../transit/results.js';
import { measured, skimMeasures } from '../../transit/skims.js';
import { planTrips } from '../../transit/trips.js';
import { InputFiles } from '../load/input-files.js';
import { tripsAmong } from '../load/matrix.js';
import { loadParameters } from '../settings/parameters.js';
import { group } from '../settings/schema-parts.js';
import { readYamlLayer, Settings, type SettingsLayer } from '../settings/settings.js';
import { transitSchema } from '../settings/transit-schema.js';
import type { TransitZones } from '../transit/lots.js';
import { accessColumns, summariseTransit, walkShares } from '../transit/summary.js';
import { type LoadedSupply, loadSupply } from '../transit/supply.js';
import { readDemand } from './demand.js';
import { zoneIdsOf } from './inputs.js';

export interface TransitOptions {
  /** Folders or zips. */
  gtfs?: string | string[];
  /** A table with a row for each stop of each line. */
  lines?: string;
  /** A layer, or a table of `zone, lon, lat`. With `jobs`, those within reach are counted. */
  zones: string;
  /** The zones' column of ids, and their projection if they state none. */
  zoneId?: string;
  crs?: string;
  /** OMX, or a table of `origin, destination, trips`; or matrices already read. */
  demand?: string | MatrixSet;
  matrix?: string;
  mapping?: string;
  /** YYYY-MM-DD. The default is a typical weekday. */
  date?: string;
  /** As "06:00-09:00". */
  period: string;
  /** The default is `walk`. The others need `lots`. */
  access?: Access;
  lots?: string;
  /** The `transit`, `transit_modes` and `walking` of model.yaml's `parameters`, or a YAML file of them. */
  parameters?: string | Record<string, unknown>;
  decimal?: '.' | ',';
  threads?: number;
  warn?: Warn;
}

export interface TransitResult {
  /** NaN where there is no path. */
  skims: MatrixSet;
  routes: Layer;
  segments: Layer;
  stops: Layer;
  lots?: Layer;
  access: Table;
  summary: TransitSummary;
}

/** Unlike a project, the step weighs every minute alike unless it is told otherwise. */
const UNWEIGHTED = {
  walk_weight: 1,
  wait_weight: 1,
  drive_weight: 1,
  transfer_penalty: 0,
  wait_cap: null,
  value_of_time: null,
};
/** With no roads, a drive is a straight line at this speed. */
const STRAIGHT_MPH = 22;

async function readZones({
  zones: file,
  zoneId,
  crs,
  decimal,
  warn,
}: TransitOptions): Promise<TransitZones & { jobs?: Float64Array }> {
  const layer = await reproject(await readLayer(file, { crs, decimal, warn }), WGS84);
  requireZoneCount(layer.rowCount, file, 20);
  const ids = zoneIdsOf(layer, zoneId ? requireColumn(layer, zoneId) : undefined);
  const column = findColumn(layer, 'jobs');
  const [jobs, problems] = [column && numbersOf(layer, column), new Problems()];
  problems.each(
    [...ids.keys()].filter((row) => !layer.geometries[row]),
    (row) => ({
      ...placeOf(layer, row),
      message: `Zone ${ids[row]} has no place.`,
      remedy: 'Give its coordinates.',
    }),
  );
  problems.each(
    [...ids.keys()].filter((row) => jobs && !(jobs[row] >= 0)),
    (row) => ({
      ...placeOf(layer, row),
      message: `jobs is ${jobs![row] || 'empty'}.`,
      remedy: 'It must be 0 or more.',
    }),
  );
  problems.throwIfAny();
  return { ids, shapes: layer.geometries, jobs };
}

function straightDrives({ lots, zones }: LoadedSupply, isWanted: boolean): Driving {
  const centres = isWanted ? zones.shapes.map((shape) => innerPoint(shape as Geometry)) : [];
  const minutes = (from: Position, to: Position): number =>
    (60 * metresBetween(from, to)) / METRES_PER_MILE / STRAIGHT_MPH;
  const amongZones = sharedZeros(centres.length ** 2);
  centres.forEach((from, i) =>
    amongZones.set(
      centres.map((to) => minutes(from, to)),
      i * centres.length,
    ),
  );
  const toLot = (zone: number, lot: number): number => minutes(centres[zone], lots[lot].point);
  return { amongZones, toLot, fromLot: (lot, zone) => toLot(zone, lot) };
}

function settingsOf({
  gtfs,
  lines,
  lots,
  date,
  decimal,
  parameters = {},
}: TransitOptions): Settings {
  const feeds = [gtfs ?? []].flat().map((file) => ({ file }));
  const [table, parking] = [lines, lots].map((file) => file && { file, decimal });
  const own =
    typeof parameters === 'string'
      ? readYamlLayer(parameters)
      : { tree: parameters, locate: () => ({}) };
  const layers: SettingsLayer[] = [
    {
      tree: JSON.parse(
        JSON.stringify({
          transit: {
            gtfs: feeds.length > 0 ? feeds : undefined,
            lines: table,
            lots: parking,
            date,
          },
          parameters: { transit: UNWEIGHTED },
        }),
      ) as SettingsLayer['tree'],
      locate: () => ({}),
    },
    { tree: { parameters: own.tree }, locate: (path) => own.locate(path.slice(1)) },
  ];
  return new Settings(layers);
}

export async function transit(options: TransitOptions): Promise<TransitResult> {
  const { period, access = 'walk', demand, warn = (): void => undefined } = options;
  const [span, threads] = [spanIn(period), threadCount(options.threads)];
  if (!span)
    throw new InputError({
      message: `The period is ${quoted(period)}.`,
      remedy: 'Write it as in 06:00-09:00.',
    });
  if (!options.gtfs?.length && !options.lines)
    throw new InputError({
      message: 'There is no service to use.',
      remedy: 'Give --gtfs or --lines.',
    });
  if (options.lines && extensionOf(options.lines) === '.lin')
    throw new InputError({
      file: options.lines,
      message: 'Cube lines need a road network.',
      remedy: "Name them under `transit.cube` in a project's model.yaml.",
    });
  if (!['walk', 'drive', 'drive_home'].includes(access))
    throw new InputError({
      message: `The access is ${quoted(access)}.`,
      remedy: suggestion(access, ['walk', 'drive', 'drive_home']),
    });
  if ((access !== 'walk') !== Boolean(options.lots))
    throw new InputError({
      message: 'Lots and access by car go together.',
      remedy: 'Give --lots with --access drive or drive_home.',
    });
  const [problems, settings] = [new Problems(), settingsOf(options)];
  const files = new InputFiles('', problems.warn);
  const parameters = await loadParameters('basic', settings, (path, file) =>
    files.read(settings, path, { file }),
  );
  const spec = new Settings([
    { ...settings.layers[0], tree: { transit: settings.tree.transit } },
  ]).parse(group({ transit: transitSchema })).transit;
  const zones = await readZones(options);
  const context = {
    settings,
    parameters,
    files,
    problems,
    lookups: new Map(),
    periods: new Map([[period, span]]),
    ground: {},
  };
  const supply = await problems.attempt(() => loadSupply(context, spec, zones, 'miles'));
  const trips =
    demand === undefined
      ? undefined
      : await problems.attempt(async () => {
          const {
            zones: ids,
            trips: [cells],
            placeOfZone,
          } = await readDemand({ ...options, demand }, [
            { name: '', matrix: options.matrix, place: {}, numbers: {}, expressions: {} },
          ]);
          return tripsAmong(
            zones.ids,
            { zones: ids, matrices: new Map([['trips', cells]]), placeOfZone },
            'trips',
          );
        });
  problems.warnings.forEach((warning) => warn(warning));
  problems.throwIfAny();

  const [driving, given] = [straightDrives(supply!, access !== 'walk'), parameters.values.transit];
  const network = (riders?: Float64Array): PeriodTransit =>
    new PeriodTransit(supply!, { period: 0, riders }, { detailed: true, precise: true, threads });
  const plan = planTrips(
    trips ? { [access]: trips } : {},
    zones.ids.length,
    network(),
    () => driving,
  );
  const assignment = assignTransit(supply!, { period: 0 }, plan.riders, threads);
  const final = network(given.crowding.weight > 0 ? assignment.loads.riders : undefined);
  const parts = (
    access === 'walk' ? final.between('zones', 'zones') : final.byCar(access, driving)
  ).skims();
  const matrices = new Map(
    [...skimMeasures(Object.keys(supply!.weights.modes))].map(([name, own]) => [
      name,
      measured(parts, own, new Float64Array(parts[0].length)),
    ]),
  );
  const loaded = {
    supply: supply!,
    periods: [{ name: period, plan, ...assignment }],
    peopleACar: given.people_a_car,
    miles: 1,
  };
  const results = new TransitResults(loaded);
  const reach = accessColumns(
    walkShares(supply!, 0, given),
    new Map([[access, matrices.get('time')!]]),
    zones.jobs,
    given.reach_minutes,
  );
  return {
    skims: { zones: zones.ids, matrices },
    routes: results.routeLayer(),
    segments: results.segmentLayer(),
    stops: results.stopLayer(),
    lots: options.lots ? results.lotLayer(zones.ids) : undefined,
    access: tableOf([idColumn('zone', zones.ids), ...reach]),
    summary: summariseTransit(loaded, results, warn),
  };
}
