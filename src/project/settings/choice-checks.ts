/** Whether the tables of the choice models refer only to what exists. */
import type { Problem } from '../../../base/errors.js';
import { listed, quoted, suggestion } from '../../../base/words.js';
import { ExpressionError, parseExpression } from '../../core/expression/parse.js';
import { requireKnownWords } from '../../core/expression/words.js';
import { sum } from '../../core/matrix.js';
import { ALL, GRAVITY, TRAVELS } from './choice-parameters.js';
import {
  chooserWords,
  columnFor,
  nestsAbove,
  segmentNames,
  withVariables,
} from './choice-structure.js';
import type { Parameters } from './parameter-schema.js';
import type { Path, Settings } from './settings.js';

export function choiceProblems(parameters: Parameters, settings: Settings): Problem[] {
  const { choices, modes, nests, periods, segments, peak_markets, peak_slices, peak_spreading } =
    parameters;
  const problems: Problem[] = [];
  const refuse = (path: Path, message: string, remedy: string): void =>
    void problems.push(settings.problem(path, message, remedy));
  const refer = (path: Path, name: string | undefined, known: string[], what: string): void => {
    if (name !== undefined && !known.includes(name))
      refuse(path, `There is no ${what} ${quoted(name)}.`, suggestion(name, known));
  };
  const keys = Object.keys;
  for (const [purpose, row] of Object.entries(choices)) {
    const path = ['choices', purpose];
    refer(path, purpose, keys(parameters.purposes), 'purpose');
    refer([...path, 'skims'], row.skims, keys(parameters.skims), 'set of skims');
    refer([...path, 'mode_model'], row.mode_model, keys(parameters.mode_constants), 'mode model');
    refer(
      [...path, 'destination_model'],
      row.destination_model,
      [GRAVITY, ...keys(parameters.destination_coefficients)],
      'destination model',
    );
    refer(
      [...path, 'peak_market'],
      peak_spreading && row.peak_market,
      keys(peak_markets),
      'peak market',
    );
    if (parameters.purposes[purpose]?.kind.endsWith('home_based') === false)
      refuse(
        path,
        `${purpose} counts vehicles, which choose no mode.`,
        'Remove it from `choices`.',
      );
  }
  for (const [name, row] of Object.entries(keys(choices).length > 0 ? parameters.skims : {}))
    for (const way of ['outbound', 'inbound'] as const)
      refer(['skims', name, way], row[way], keys(periods), 'period');
  for (const [name, mode] of Object.entries(modes)) {
    refer(['modes', name, 'nest'], mode.nest, keys(nests), 'nest');
    refer(['modes', name, 'class'], mode.class, keys(parameters.classes), 'class');
    if (!mode.travel && keys(choices).length > 0)
      refuse(['modes', name], `${name} has no \`travel\`.`, suggestion('', TRAVELS));
    else if ((mode.travel === 'road' || mode.travel === 'lot') !== (mode.class !== undefined))
      refuse(
        ['modes', name],
        `${name} travels by ${mode.travel}, and has ${mode.class ? 'a' : 'no'} class.`,
        'Those by road or lot need a class, and no others may have one.',
      );
    if (Object.hasOwn(nests, name))
      refuse(['modes', name], `${name} is both a mode and a nest.`, 'Rename one.');
  }
  for (const [name, { within: nest }] of Object.entries(nests)) {
    refer(['nests', name, 'within'], nest, keys(nests), 'nest');
    if (nestsAbove(parameters, nest).includes(name))
      refuse(
        ['nests', name, 'within'],
        `The nest ${name} is inside itself.`,
        'Leave the outermost within none.',
      );
  }
  for (const [term, rows] of Object.entries(parameters.mode_terms))
    for (const mode of keys(rows))
      refer(['mode_terms', term, mode], mode, [...keys(modes), ...keys(nests)], 'mode or nest');
  const columns = [
    ALL,
    'source',
    ...keys(segments),
    ...Object.values(segments).flatMap(({ like }) => like ?? []),
  ];
  const rowsOf = {
    mode_coefficients: [[...keys(parameters.mode_terms), ...keys(nests)], 'term or nest'],
    mode_constants: [keys(modes), 'mode'],
    destination_coefficients: [['logsum', ...keys(parameters.destination_terms)], 'term'],
  } as const;
  const named = new Set<string>();
  const used = Object.values(choices).flatMap((row) => [row.mode_model, row.destination_model]);
  for (const [table, [known, what]] of Object.entries(rowsOf))
    for (const [model, rows] of Object.entries(parameters[table as keyof typeof rowsOf]))
      for (const [name, row] of Object.entries(rows)) {
        const [path, isUsed] = [[table, model, name], used.includes(model)];
        refer(path, name, [...known], what);
        const strange = keys(row).filter((column) => isUsed && !columns.includes(column));
        for (const column of strange.filter((own) => !named.has(`${table} ${own}`)))
          refer([...path, column], column, columns, 'segment');
        for (const column of strange) named.add(`${table} ${column}`);
        // Otherwise a cell that was cleared, or that reads n/a, would quietly take away a term or a mode.
        const lacking = segmentNames(parameters).filter(
          (segment) => !columnFor(row, parameters, segment),
        );
        if (
          strange.length === 0 &&
          lacking.length > (isUsed ? 0 : segmentNames(parameters).length - 1)
        )
          refuse(
            path,
            `${name} has no number in ${model} for ${listed(lacking)}.`,
            `Give one under ${ALL}, if only 0; or remove the row.${table === 'mode_constants' ? " To keep a mode from a segment, use the mode's `available`." : ''}`,
          );
      }
  for (const [name, { value }] of Object.entries(parameters.variables))
    try {
      requireKnownWords(parseExpression(value), chooserWords(parameters));
      withVariables(value, parameters, [name]);
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      if (!problems.some(({ message }) => message === error.message))
        refuse(['variables', name, 'value'], error.message, error.remedy ?? 'Correct it.');
    }
  for (const model of keys(parameters.mode_coefficients))
    refer(['mode_coefficients', model], model, keys(parameters.mode_constants), 'mode model');
  if (!peak_spreading) return problems;
  refer(['peak_spreading', 'period'], peak_spreading.period, keys(periods), 'period');
  const slices = keys(Object.values(peak_slices)[0] ?? {});
  const misnamed = slices.find((slice) =>
    keys(periods).some(
      (period) => period !== peak_spreading.period && slice.startsWith(`${period}_`),
    ),
  );
  if (misnamed)
    refuse(
      ['peak_spreading', 'period'],
      `${peak_spreading.period} is to be spread, but the slice ${misnamed} is another period's.`,
      'Give it `peak_slices` of its own.',
    );
  for (const market of keys(peak_markets)) {
    const own = peak_slices[market] ?? {};
    if (
      slices.length === 0 ||
      keys(own).join() !== slices.join() ||
      sum(Object.values(own).map(({ fixed }) => fixed)) === 0
    )
      refuse(
        ['peak_slices', market],
        `The slices of ${market} are missing, all zero, or not those of the first market.`,
        'Give each market the same slices, in order.',
      );
  }
  if (keys(peak_markets).length === 0)
    refuse(
      ['peak_spreading'],
      'There are no `peak_markets` to spread.',
      'Add them, or remove this.',
    );
  return problems;
}
