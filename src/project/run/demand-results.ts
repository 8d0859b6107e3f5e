/** What one loop's demand comes to. */
import type { Matrix } from '../../core/matrix.js';
import type { Balanced } from '../../demand/generation.js';
import type { Purpose } from '../settings/parameter-schema.js';
import type { Tally, Travel } from './tally.js';
import type { ChosenTransit } from './transit.js';

export interface PurposeResult extends Balanced {
  name: string;
  purpose: Purpose;
  /** The part of its trips that is produced at stations, and so by no one in the region. */
  fromStations: number;
  produced: number;
  tally: Tally;
}

export interface Demand {
  purposes: PurposeResult[];
  /** By period, then by class: vehicle trips among the network's centroids. */
  vehicles: Matrix[][];
  /** By market, then by class: the spread period's vehicles that choose their slice. They are not yet in `vehicles`. */
  peak: Map<string, Map<number, Matrix>>;
  /** By period: those who chose transit or a lot. */
  transit?: ChosenTransit[];
  travel: Travel;
}
