import { placeOf, type Table } from '../../../base/table.js';
import { formatNumber, quoted } from '../../../base/words.js';
import { sum } from '../../core/matrix.js';
import type { TripEnds } from '../../demand/generation.js';
import type { LoadContext } from './context.js';
import { Formula } from './formula.js';

/** Each purpose's unbalanced trip ends, over the zones and then the stations. */
export function loadTripEnds(
  context: LoadContext,
  zones: Table,
  stations: Table,
): Map<string, TripEnds> {
  const { parameters, problems, lookups } = context;
  const result = new Map<string, TripEnds>();
  for (const [name, purpose] of Object.entries(parameters.values.purposes)) {
    const ends = (field: 'productions' | 'attractions', table: Table): Float64Array => {
      const text = purpose[field] ?? purpose.productions;
      const all = new Float64Array(zones.rowCount + stations.rowCount);
      try {
        const values = new Formula(text, parameters.settings, ['purposes', name, field]).numbers({
          tables: [{ name: 'zones', table }],
          lookups,
        });
        problems.each(
          [...values.keys()].filter((row) => !(values[row] >= 0)),
          (row) => ({
            ...placeOf(table, row),
            message: `The ${field} of ${name}, ${quoted(text)}, come to ${Number.isNaN(values[row]) ? 'an empty value' : values[row]}.`,
            remedy: 'They must be 0 or more: correct the row or the formula.',
          }),
        );
        all.set(values, table === stations ? zones.rowCount : 0);
      } catch (error) {
        problems.absorb(error);
      }
      return all;
    };
    const faultsBefore = problems.errors.length;
    const atStations = purpose.kind === 'external' || purpose.kind === 'through';
    const productions = ends('productions', atStations ? stations : zones);
    const attractions = purpose.kind === 'through' ? productions : ends('attractions', zones);
    if (problems.errors.length === faultsBefore && sum(productions) > 0 && sum(attractions) === 0) {
      const message = `${name} has ${formatNumber(sum(productions))} trips, but no zone attracts any.`;
      problems.error(
        parameters.settings.problem(
          ['purposes', name, 'attractions'],
          message,
          'Check the columns that its attractions use.',
        ),
      );
    }
    result.set(name, { productions, attractions });
  }
  return result;
}
