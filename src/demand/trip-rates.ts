/** Trips a household, cross-classified by any of its dimensions. */
import { addScaled } from '../core/matrix.js';
import { codeKey } from '../core/ids.js';
import {
  bandOf,
  byKind,
  type Category,
  type Dimension,
  type HouseholdTable,
  type Traits,
  traitsOf,
} from '../households/table.js';

/** One purpose's rates. As in a household table, a number is the least of its band. */
export class RateTable {
  readonly dimensions: Dimension[];
  private readonly rates = new Map<string, number>();

  /** Every row has the same dimensions. */
  constructor(readonly rows: { traits: Traits; rate: number }[]) {
    this.dimensions = Object.keys(rows[0].traits).map((name) => {
      const categories = [...new Set(rows.map(({ traits }) => traits[name]))];
      return {
        name,
        categories: categories.every((own) => typeof own === 'number')
          ? categories.sort((a, b) => a - b)
          : categories,
      };
    });
    for (const { traits, rate } of rows) this.rates.set(this.keyOf(traits), rate);
  }

  /** The same for all households that take one rate. */
  keyOf(traits: Traits): string {
    const classed = (category: Category, { categories }: Dimension): Category =>
      typeof categories[0] === 'number' && typeof category === 'number'
        ? bandOf(categories as number[], category)
        : codeKey(`${category}`);
    return this.dimensions
      .map((dimension) => `${dimension.name} ${classed(traits[dimension.name], dimension)}`)
      .join(', ');
  }

  /** By cell. */
  ratesOf(households: HouseholdTable): (number | undefined)[] {
    const names = this.dimensions.map(({ name }) => name);
    return byKind(households, names, (traits) => this.rates.get(this.keyOf(traits)));
  }

  /** By zone: its households' trips. `unrated` names the kinds of household that have no rate. */
  trips(households: HouseholdTable): { trips: Float64Array; unrated: string[] } {
    const [trips, unrated] = [new Float64Array(households.zoneCount), new Set<string>()];
    this.ratesOf(households).forEach((rate, index) => {
      const cell = households.cells[index];
      if (rate !== undefined) addScaled(trips, cell.households, rate);
      else if (cell.households.some(Boolean)) unrated.add(this.keyOf(traitsOf(households, cell)));
    });
    return { trips, unrated: [...unrated] };
  }
}
