/** How the choice models' tables refer to each other: nests, segments, terms and variables. */
import { nameKey, quoted } from '../../../base/words.js';
import { ExpressionError, parseExpression, type Syntax } from '../../core/expression/parse.js';
import { ALL } from './choice-parameters.js';
import type { Parameters } from './parameter-schema.js';

/** The nests that hold a mode or a nest, innermost first. It stops short where they go round in a circle. */
export function nestsAbove({ nests }: Parameters, nest: string | undefined): string[] {
  const chain: string[] = [];
  for (
    ;
    nest !== undefined && Object.hasOwn(nests, nest) && !chain.includes(nest);
    nest = nests[nest].within
  )
    chain.push(nest);
  return chain;
}

/** A mode itself, or the modes within a nest. */
export function modesIn(parameters: Parameters, name: string): string[] {
  return Object.entries(parameters.modes).flatMap(([mode, { nest }]) =>
    [mode, ...nestsAbove(parameters, nest)].includes(name) ? mode : [],
  );
}

export function segmentNames({ segments }: Parameters): string[] {
  return Object.keys(segments).length > 0 ? Object.keys(segments) : [ALL];
}

export type Coefficients = Partial<Record<string, number>>;

/** The column of a row of coefficients that applies to a segment. */
export function columnFor(
  row: Coefficients = {},
  { segments }: Parameters,
  segment: string,
): string | undefined {
  const like = (segments[segment] as Parameters['segments'][string] | undefined)?.like;
  return [segment, like ?? ALL, ALL].find((column) => row[column] !== undefined);
}

/** The mode, or the nearest nest above it, whose row of a term applies to it. */
export function termOwner(parameters: Parameters, term: string, mode: string): string | undefined {
  return [mode, ...nestsAbove(parameters, parameters.modes[mode].nest)].find((own) =>
    Object.hasOwn(parameters.mode_terms[term], own),
  );
}

/** By name: the words that it can be in a utility. */
export function chooserWords({
  purposes,
  segments,
  mode_constants,
}: Parameters): Record<string, string[]> {
  return {
    purpose: Object.keys(purposes),
    segment: Object.keys(segments),
    mode_model: Object.keys(mode_constants),
  };
}

export function withNames(syntax: Syntax, spelt: (name: string) => Syntax | undefined): Syntax {
  if (syntax.kind === 'name') return spelt(nameKey(syntax.name)) ?? syntax;
  if (syntax.kind !== 'call') return syntax;
  return {
    ...syntax,
    args: syntax.args.map((arg, i) =>
      i === 0 && syntax.name === 'lookup' ? arg : withNames(arg, spelt),
    ),
  };
}

export function withVariables(text: string, parameters: Parameters, within: string[] = []): Syntax {
  return withNames(parseExpression(text), (name) => {
    if (within.includes(name))
      throw new ExpressionError(`The variable ${quoted(name)} is defined by itself.`);
    return Object.hasOwn(parameters.variables, name)
      ? withVariables(parameters.variables[name].value, parameters, [...within, name])
      : undefined;
  });
}

export function measuresExistingTransit({ choices, zone_measures }: Parameters): boolean {
  return (
    Object.keys(choices).length > 0 &&
    Object.values(zone_measures).some(({ transit }) => transit === 'existing')
  );
}
