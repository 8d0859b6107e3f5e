// Times overlay beside Turf's, and allocation at the Wasatch Front's size.
import { join } from 'node:path';
import { area, bbox, feature, featureCollection, intersect } from '@turf/turf';
import Flatbush from 'flatbush';
import { Problems } from '../../dist/base/errors.js';
import { WGS84 } from '../../dist/geo/layer.js';
import { PatchIndex, patchOf, planeAround } from '../../dist/geo/overlay.js';
import { reproject } from '../../dist/geo/projection.js';
import { sum } from '../../dist/src/core/matrix.js';
import { readLayer } from '../../dist/src/index.js';
import { allocate } from '../../dist/src/landuse/allocation.js';
import { forecastOf } from '../../dist/src/project/run/land-use.js';
import { prepare } from '../../dist/src/project/run/scenario.js';
import { DATA, medianSeconds, row, threads } from './measure.js';

const shapesOf = async (name) =>
  (await reproject(await readLayer(join(DATA, name)), WGS84)).geometries.filter(Boolean);

function ourAcres(zones, cover) {
  const plane = planeAround(zones);
  const index = PatchIndex.of(plane, cover);
  return sum(
    zones.flatMap((shape) => index.overlaps(patchOf(plane, shape)).map(([, acres]) => acres)),
  );
}

/** Turf gets an index too, so that it only meets pairs whose boxes touch. */
function turfAcres(zones, cover) {
  const index = new Flatbush(cover.length);
  for (const shape of cover) index.add(...bbox(shape));
  index.finish();
  const parts = zones.flatMap((zone) =>
    index
      .search(...bbox(zone))
      .map((other) => intersect(featureCollection([feature(zone), feature(cover[other])]))),
  );
  return sum(parts.map((part) => (part ? area(part) : 0))) / 4046.8564224;
}

/** Side by side, so that each copy has the same work in it. */
function copies(shapes, count) {
  const moved = (part, by) =>
    typeof part[0] === 'number' ? [part[0] + by, part[1]] : part.map((inner) => moved(inner, by));
  return Array.from({ length: count }, (_, copy) =>
    shapes.map((shape) => ({
      ...shape,
      coordinates: moved(shape.coordinates, 2 * (copy - count / 2)),
    })),
  ).flat();
}

const zones = await shapesOf('wasatch/zones/WFv910_TAZ.geojson');
// Turf needs many minutes for all of them.
const sample = zones.filter((_, zone) => zone % 40 === 0);
const [west, south, east, north] = bbox({ type: 'GeometryCollection', geometries: zones });
const isNear = ([left, bottom, right, top]) =>
  left < east && right > west && bottom < north && top > south;
row(
  'Overlay with',
  `${sample.length} zones, s`,
  'Turf ÷ ours',
  'Our acres ÷ Turf',
  'All zones, s',
  'Ten times the polygons ÷ all',
);
row('---', '---', '---', '---', '---', '---');
for (const [name, file] of [
  ['cities', 'utah_cities/Cities_NAD83.shp'],
  ['flood areas', 'weber_flood/S_FLD_HAZ_AR.shp'],
]) {
  const cover = (await shapesOf(`landuse/${file}`)).filter((shape) => isNear(bbox(shape)));
  const acres = [];
  const ours = medianSeconds(3, () => (acres[0] = ourAcres(sample, cover)));
  const turf = medianSeconds(1, () => (acres[1] = turfAcres(sample, cover)));
  const all = medianSeconds(3, () => ourAcres(zones, cover));
  const many = [copies(zones, 10), copies(cover, 10)];
  const tenfold = medianSeconds(3, () => ourAcres(...many));
  row(
    `${cover.length} ${name}`,
    ours.toPrecision(3),
    (turf / ours).toFixed(0),
    (acres[0] / acres[1]).toFixed(4),
    all.toPrecision(3),
    (tenfold / all).toFixed(1),
  );
}

const problems = new Problems();
const prepared = await prepare('data/examples/wasatch-landuse', 'base', problems, 'always');
problems.throwIfAny();
let forecast;
const whole = medianSeconds(1, () => ({ forecast } = forecastOf(prepared, problems, threads)));
const { input } = forecast;
const largest = input.members.reduce(
  (best, own, j) => (own.length > input.members[best].length ? j : best),
  0,
);
// A change in one jurisdiction moves the others' accessibility, so all of them are allocated again.
const again = medianSeconds(5, (run) =>
  allocate({
    ...input,
    controls: input.controls.map((period) =>
      period.map((totals) => totals.with(largest, totals[largest] * (1.01 + run / 100))),
    ),
  }),
);
console.log();
row(`Wasatch, ${input.controls.length} periods`, 'Seconds', 'Share of the first');
row('---', '---', '---');
row('Skims of two networks, friction and allocation', whole.toPrecision(3), '1');
row(
  "Reallocating after a change to one jurisdiction's totals",
  again.toPrecision(3),
  `1/${(whole / again).toFixed(0)}`,
);
