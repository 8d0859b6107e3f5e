/** A zone's land, less what is built on or constrained, by what its zoning allows. */
import {
  acresOf,
  difference,
  intersection,
  meanWidthMetres,
  type Patch,
  type PatchIndex,
  piecesOf,
} from '../../geo/overlay.js';

/** Ground that cannot be built on. */
export interface Constraint {
  name: string;
  /** What it covers in and around a zone. */
  over(zone: number, land: Patch): Patch;
}

export interface Zoning {
  index: PatchIndex;
  /** By polygon. */
  codes: string[];
}

export interface ZoneLand {
  acres: number;
  /** By constraint: the acres that it takes and no earlier one did, so that overlaps count once. */
  removed: number[];
  /** Free land that no zoning polygon covers, and scraps too small or thin to build on. */
  unzoned: number;
  slivers: number;
  /** The free land of each zoning code. */
  parcels: { code: string; acres: number; pieces: Patch[] }[];
}

/** Layers drawn apart never line up exactly, and leave strips along their edges. */
const LEAST_WIDTH_METRES = 1;

/** Where zoning polygons overlap, the code that comes first in the layer has the ground. */
export function landOfZone(
  zone: number,
  outline: Patch,
  constraints: Constraint[],
  zoning: Zoning,
): ZoneLand {
  let [free, acres] = [outline, acresOf(outline)];
  const land: ZoneLand = { acres, removed: [], unzoned: 0, slivers: 0, parcels: [] };
  for (const constraint of constraints) {
    if (free.length > 0) free = difference(free, constraint.over(zone, free));
    land.removed.push(Math.max(0, acres - (acres = acresOf(free))));
  }
  const byCode = new Map<string, Patch>();
  for (const [polygon, part] of zoning.index.near(free)) {
    if (!byCode.get(zoning.codes[polygon])?.push(...part)) byCode.set(zoning.codes[polygon], part);
  }
  for (const [code, district] of byCode) {
    const inside = intersection(free, district);
    if (inside.length === 0) continue;
    free = difference(free, district);
    const pieces = piecesOf(inside).filter((piece) => meanWidthMetres(piece) >= LEAST_WIDTH_METRES);
    const kept = acresOf(pieces.flat());
    land.slivers += Math.max(0, acresOf(inside) - kept);
    if (pieces.length > 0) land.parcels.push({ code, acres: kept, pieces });
  }
  return { ...land, unzoned: Math.max(0, acresOf(free)) };
}
