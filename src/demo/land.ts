/** The generated region's zoning, developed land, wetlands and streams. */
import type { Geometry, Polygon } from 'geojson';
import type { Layer } from '../../geo/layer.js';
import {
  intersection,
  meanWidthMetres,
  patchOf,
  piecesOf,
  planeAround,
  shapeOf,
} from '../../geo/overlay.js';
import type { Block } from './blocks.js';
import type { Demo } from './generate.js';
import { layer, line, outline, polygon } from './layers.js';
import { encloses, noise, type Point, resampled, shifted, towards } from './plane.js';

/** People and jobs a square kilometre of each zoning code's built land. */
const BUILT_DENSITY = {
  AG: 500,
  RR: 700,
  R1: 1900,
  R2: 3600,
  MX: 6500,
  C: 3300,
  I: 2600,
  P: Infinity,
};
type Code = keyof typeof BUILT_DENSITY;
const MOST_BUILT = 0.88;

const densityOf = ({ land, area }: Block): number =>
  (land.people + land.office + land.retail + land.industry) / area;

function codeOf(block: Block, index: number): Code {
  const { people, office, retail, industry } = block.land;
  const density = densityOf(block);
  if (index % 37 === 5 && density > 150) return 'P';
  if (industry > 0.45 * people && density > 150) return 'I';
  if (retail > 0.35 * people && density < 5000) return 'C';
  if (office > 0.4 * people) return 'MX';
  return density > 2000 ? 'R2' : density > 330 ? 'R1' : density > 110 ? 'RR' : 'AG';
}

export function landFiles({ region, blocks, random }: Demo): [string, Layer][] {
  const districts = blocks.map((block, i) => ({
    block,
    shape: outline(block.ring),
    code: codeOf(block, i),
  }));
  const plane = planeAround([polygon(region.border)]);
  // Building starts along a block's roads and leaves its middle for last.
  const frontage = ({ block, shape, code }: (typeof districts)[number]): Geometry | null => {
    const patch = patchOf(plane, shape);
    const built = Math.min(MOST_BUILT, densityOf(block) / BUILT_DENSITY[code]);
    const depth = meanWidthMetres(patch) * (1 - Math.sqrt(1 - built));
    const roads = patchOf(
      plane,
      { type: 'LineString', coordinates: (shape as Polygon).coordinates[0] },
      depth,
    );
    return shapeOf(plane, piecesOf(intersection(patch, roads)));
  };

  const river = region.routes[0].path.filter((at) => encloses(region.border, at));
  const [ragged, winding] = [noise(random, 0.5), noise(random, 1.1)];
  const streams = Array.from({ length: 12 }, (_, i): Point[] => {
    const mouth = river[Math.floor(((i + 0.5) / 12) * river.length)];
    const source = towards(mouth, (i % 2) * Math.PI + 0.9 * (random() - 0.5), 8 + 7 * random());
    return shifted(
      resampled([mouth, source], 0.12),
      (at, step) => 0.45 * winding(at) * Math.min(1, step / 8),
    ).filter((at) => encloses(region.border, at));
  }).filter((course) => course.length > 1);
  const wetlands = streams
    .flatMap((course) => [0.45, 0.85].map((along) => course[Math.floor(along * course.length)]))
    .map((centre) => {
      const km = 0.25 + 0.45 * random();
      const shore = Array.from({ length: 36 }, (_, i) => (i * Math.PI) / 18);
      return shore.map((angle) =>
        towards(centre, angle, km * (1 + 0.3 * ragged(towards(centre, angle, 0.35)))),
      );
    });
  return [
    ['zoning.fgb', layer(districts, ({ shape }) => shape, { ZONING: ({ code }) => code })],
    [
      'developed.fgb',
      layer(
        districts.filter(({ code }) => code !== 'P'),
        frontage,
        { BLOCK: (_, i) => i + 1 },
      ),
    ],
    ['streams.geojson', layer(streams, line, { STREAM: (_, i) => i + 1 })],
    ['wetlands.geojson', layer(wetlands, polygon, { WETLAND: (_, i) => i + 1 })],
  ];
}
