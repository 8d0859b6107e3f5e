/** Vehicle availability: a multinomial logit over 0 to 4 or more cars, for each cell in each zone. */
import { logit, multinomial } from '../choice/logit.js';
import { addScaled } from '../core/matrix.js';
import { divided, type HouseholdTable, type Traits } from './table.js';

export const VEHICLES = [0, 1, 2, 3, 4];

export interface Term {
  /** By zone: its value for households with these traits. */
  values(traits: Traits): Float64Array;
  /** By number of vehicles. */
  coefficients: number[];
}

export function withVehicles(table: HouseholdTable, terms: Term[]): HouseholdTable {
  return divided(table, { name: 'vehicles', categories: VEHICLES }, (traits) => {
    const utilities = VEHICLES.map(() => new Float64Array(table.zoneCount));
    for (const term of terms) {
      const values = term.values(traits);
      term.coefficients.forEach(
        (coefficient, count) => coefficient && addScaled(utilities[count], values, coefficient),
      );
    }
    return logit(multinomial(VEHICLES.length), utilities).shares;
  });
}
