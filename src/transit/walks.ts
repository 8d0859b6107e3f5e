/** Walks to and between stops. They are straight lines, lengthened by a factor for the streets. */
import type { Geometry } from 'geojson';
import { catchments } from '../../geo/catchment.js';
import { metresBetween } from '../../geo/measure.js';
import type { Service } from './service.js';

/** By place: the stops that it can walk to, with the minutes, in the stops' order. */
export type Walks = [stop: number, minutes: number][][];

const inOrder = (walks: Iterable<[number, number]>): Walks[number] =>
  [...walks].sort((a, b) => a[0] - b[0]);

export function walksFrom(
  shapes: readonly (Geometry | null)[],
  { stops }: Service,
  metres: number,
  minutesAMetre: number,
): Walks {
  const points = stops.map(({ point }) => point);
  return catchments(shapes, points, metres).map(({ near }) =>
    inOrder(near.map(([stop, distance]) => [stop, distance * minutesAMetre])),
  );
}

/** By stop: the stops to which a rider can change, itself among them. */
export function transferWalks(service: Service, metres: number, minutesAMetre: number): Walks {
  const { stops, rules, indexOf } = service;
  const shapes = stops.map(({ point }): Geometry => ({ type: 'Point', coordinates: point }));
  const walks = walksFrom(shapes, service, metres, minutesAMetre).map((own) => new Map(own));
  const stations = new Map<object, number[]>();
  stops.forEach(
    ({ station }, stop) =>
      station && stations.set(station, [...(stations.get(station) ?? []), stop]),
  );
  for (const platforms of stations.values())
    for (const from of platforms)
      for (const to of platforms)
        walks[from].set(to, metresBetween(stops[from].point, stops[to].point) * minutesAMetre);
  for (const { from, to, minutes } of rules) {
    const walk = metresBetween(from.point, to.point) * minutesAMetre;
    walks[indexOf.get(from)!].set(indexOf.get(to)!, Number.isNaN(minutes) ? walk : minutes);
  }
  return walks.map((own) => inOrder(own).filter(([, minutes]) => minutes < Infinity));
}
