/** A project's turn rules, counted junctions and selections. */
import { InputError } from '../../../base/errors.js';
import { quoted } from '../../../base/words.js';
import { ExpressionError } from '../../core/expression/parse.js';
import type { Query } from '../../highway/equilibrium.js';
import { compileQuery } from '../../highway/query.js';
import type { CompiledNetwork } from '../../network/compile.js';
import type { Network, RoadLink } from '../../network/network.js';
import { addTurns } from '../../network/turns.js';
import type { LoadContext } from './context.js';
import { openMapping } from './mapping.js';

export async function loadTurns(context: LoadContext, network: Network<RoadLink>): Promise<void> {
  const { model, settings, problems } = context;
  network.banUTurns = model.network.ban_u_turns;
  model.outputs.junctions?.forEach((id, index) => {
    const node = network.findNode(id);
    if (node && !network.closedNodes().has(node)) network.counted.add(node);
    else
      problems.error(
        settings.problem(
          ['outputs', 'junctions', index],
          `There is no junction ${quoted(id)}.`,
          'Give the id of a node that is not a zone.',
        ),
      );
  });
  const [path, spec] = [['network', 'turns'], model.network.turns];
  if (!spec) return;
  const { mapping } = await openMapping(context, path, spec);
  const [from, via, to, penalty] = ['from', 'via', 'to', 'penalty'].map((field) =>
    mapping.column(field),
  );
  if (from && via && to && penalty)
    addTurns(network, { from, via, to, penalty, place: (row) => mapping.place(row) }, problems);
}

export function loadSelections(
  { model, settings, problems }: LoadContext,
  compiled: CompiledNetwork,
  zones: string[],
): Map<string, Query> {
  const queries = new Map<string, Query>();
  for (const [name, text] of Object.entries(model.outputs.select)) {
    try {
      queries.set(name, compileQuery(text, compiled, zones));
    } catch (error) {
      problems.absorb(
        error instanceof ExpressionError
          ? new InputError(
              settings.problem(['outputs', 'select', name], error.message, error.remedy),
            )
          : error,
      );
    }
  }
  return queries;
}
