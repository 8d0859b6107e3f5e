import type { Point64 } from 'clipper2-ts';
import type { Position } from 'geojson';

/** The plane's unit is the centimetre, since clipping works in whole numbers. */
export const UNITS_A_METRE = 100;

const EQUATORIAL_RADIUS = 6_378_137;
const E2 = 0.00669437999014;
const E = Math.sqrt(E2);
const RADIANS = Math.PI / 180;

const q = (sine: number): number =>
  (1 - E2) * (sine / (1 - E2 * sine * sine) + Math.atanh(E * sine) / E);
const Q_POLE = q(1);
const RADIUS = EQUATORIAL_RADIUS * Math.sqrt(Q_POLE / 2) * UNITS_A_METRE;

/**
 * Lambert's azimuthal equal-area projection of the WGS 84 ellipsoid (Snyder, 1987), centred on a
 * region. Areas on it are true, and so, within a region, are short distances.
 */
export class EqualAreaPlane {
  private readonly longitude: number;
  private readonly sine: number;
  private readonly cosine: number;
  private readonly stretch: number;

  constructor([longitude, latitude]: Position) {
    const sine = Math.sin(latitude * RADIANS);
    this.longitude = longitude;
    this.sine = q(sine) / Q_POLE;
    this.cosine = Math.sqrt(1 - this.sine ** 2);
    const parallel = Math.cos(latitude * RADIANS) / Math.sqrt(1 - E2 * sine * sine);
    this.stretch = (EQUATORIAL_RADIUS * UNITS_A_METRE * parallel) / (RADIUS * this.cosine);
  }

  readonly toPlane = (position: Position): Point64 => {
    const sine = q(Math.sin(position[1] * RADIANS)) / Q_POLE;
    const cosine = Math.sqrt(1 - sine * sine);
    const turn = (position[0] - this.longitude) * RADIANS;
    const across = cosine * Math.cos(turn);
    const scale = RADIUS * Math.sqrt(2 / (1 + this.sine * sine + this.cosine * across));
    return {
      x: Math.round(scale * this.stretch * cosine * Math.sin(turn)),
      y: Math.round((scale / this.stretch) * (this.cosine * sine - this.sine * across)),
    };
  };

  readonly toLonLat = (point: Point64): Position => {
    const [x, y] = [point.x / this.stretch, point.y * this.stretch];
    const reach = Math.hypot(x, y) || 1e-9;
    const angle = 2 * Math.asin(reach / (2 * RADIUS));
    const [sine, cosine] = [Math.sin(angle), Math.cos(angle)];
    const authalic = Math.asin(cosine * this.sine + (y * sine * this.cosine) / reach);
    const latitude =
      authalic +
      (E2 / 3 + (31 * E2 ** 2) / 180 + (517 * E2 ** 3) / 5040) * Math.sin(2 * authalic) +
      ((23 * E2 ** 2) / 360 + (251 * E2 ** 3) / 3780) * Math.sin(4 * authalic) +
      ((761 * E2 ** 3) / 45360) * Math.sin(6 * authalic);
    const turn = Math.atan2(x * sine, reach * this.cosine * cosine - y * this.sine * sine);
    return [this.longitude + turn / RADIANS, latitude / RADIANS];
  };
}
