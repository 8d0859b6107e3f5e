/** `households`: WFRC's life cycle and disaggregation, from a table of zones. */
import { z } from 'zod';
import {
  type Column,
  integerColumn,
  realColumn,
  tableOf,
  takeRows,
  textColumn,
} from '../../../base/table.js';
import { idColumn } from '../../core/ids.js';
import { sum } from '../../core/matrix.js';
import { AGE_GROUPS, LIFE_CYCLES } from '../../households/life-cycle.js';
import { completed, longTable, regrouped, summedTo } from '../../households/table.js';
import { loadZoneList } from '../households/controls.js';
import type { CurveSource } from '../households/curves.js';
import { loadDisaggregation } from '../households/disaggregation.js';
import { disaggregationShape } from '../settings/household-schema.js';
import { expression, group } from '../settings/schema-parts.js';
import { optional, tableShape } from '../settings/table-schema.js';
import { runSpec, type StepOptions, type StepResult } from './spec.js';

const SHAPE = {
  year: z.int().optional(),
  income_groups: z.literal([2, 4]).default(4),
  zones: group({
    ...tableShape,
    columns: group({
      id: expression,
      households: expression,
      population: expression,
      county: optional,
      income: optional,
      workers: optional,
      age_0_17: optional,
      age_18_64: optional,
      age_65_up: optional,
    }),
  }),
  ...disaggregationShape,
};

export interface DisaggregationSummary {
  zones: number;
  households: number;
  /** Households in life cycles 1, 2 and 3. */
  life_cycles: number[];
  cells: number;
  /** Where the curves of size, income and workers came from. */
  curves: Record<string, CurveSource>;
  /** The zones whose life cycles could not all be held within their limits of size. */
  outside_limits: string[];
}

/** Returns the tables `life_cycle` and `households`. */
export function disaggregateHouseholds(
  file: string,
  options: StepOptions = {},
): Promise<StepResult<DisaggregationSummary>> {
  return runSpec(file, SHAPE, options, async (context, spec) => {
    const { mapping, rows, ids } = await loadZoneList(context, ['zones'], spec.zones);
    const columns = ['households', 'population', 'workers', 'income', ...AGE_GROUPS].flatMap(
      (field, i): Column[] => {
        const values = mapping.numbers(field, { optional: i > 2 });
        return values ? [realColumn(field, values)] : [];
      },
    );
    const counties = mapping.texts('county');
    context.problems.throwIfAny();
    const data = takeRows(
      {
        ...mapping.table,
        columns: [...columns, ...(counties ? [textColumn('county', counties)] : [])],
      },
      rows,
    );
    const { table, cycles, sources } = (
      await loadDisaggregation(context, [], spec, { ids, data, year: spec.year })
    )();

    const cells = summedTo(table, ['size', 'income', 'workers']);
    const bands = cells.dimensions[1].categories;
    // The report's low level is its first group, and its high level the other three.
    const groups = [1, 2, 3, 4].slice(0, spec.income_groups);
    const numbered = completed(
      regrouped(
        cells,
        cells.dimensions.with(1, { name: 'income', categories: groups }),
        ({ size, income, workers }) => [
          size,
          Math.min(bands.indexOf(income) + 1, groups.length),
          workers,
        ],
      ),
    );
    const long = longTable(numbered, idColumn('zone', ids));
    const least = integerColumn(
      'least_income',
      Array.from(long.columns[2].values as Float64Array, (number) => Number(bands[number - 1])),
    );
    const life = tableOf([
      idColumn('zone', ids),
      ...(['households', 'population'] as const).flatMap((name) =>
        LIFE_CYCLES.map((cycle, k) => realColumn(`${name}_${cycle}`, cycles[name][k])),
      ),
      ...AGE_GROUPS.map((name, a) => realColumn(name, cycles.ages[a])),
    ]);
    const totals = cycles.households.map(sum);
    return {
      tables: { life_cycle: life, households: tableOf([...long.columns, least]) },
      summary: {
        zones: ids.length,
        households: sum(totals),
        life_cycles: totals,
        cells: numbered.cells.length,
        curves: sources,
        outside_limits: cycles.outsideLimits.map((zone) => ids[zone]),
      },
    };
  });
}
