/** The names in a utility, spelt out for one purpose and segment: variables, shorthands, and whose skims are meant. */
import { parseExpression, type Syntax } from '../../core/expression/parse.js';
import { requireKnownWords } from '../../core/expression/words.js';
import { chooserWords, withNames, withVariables } from '../settings/choice-structure.js';
import type { Parameters } from '../settings/parameter-schema.js';

export interface Chooser {
  purpose: string;
  segment: string;
  /** The set whose skims are meant where none is named. */
  skims: string;
}

/** A zone's own number, which tells whether two are the same. */
export const ZONE_NUMBER = 'zone_number';
/** The zones' columns that there is one of for each set of skims. */
export const BY_SKIMS = ['walk_share', 'lot_minutes', 'lot_miles', 'lot_fee'];
/** Any time or cost below this is that of a path. */
const REACHED = '1e30';

function shorthand({ walking }: Parameters, set: string, name: string): string | undefined {
  const [, way, measure] = /^(.*)\.(\w+)$/.exec(name) ?? [];
  if (measure === 'available')
    return `${set}.${way}.${way.startsWith('transit_') ? 'cost' : 'distance'} < ${REACHED}`;
  // Like the roads' skims, transit's are infinite where there is no path.
  if (way?.startsWith('transit_') && measure !== 'cost')
    return `if(${set}.${way}.cost < ${REACHED}, ${set}.${name}, ${set}.${way}.cost)`;
  if (name === 'bike.distance') return `${set}.walk.distance`;
  if (measure !== 'time' || (way !== 'walk' && way !== 'bike')) return undefined;
  return `${set}.walk.distance * ${60 / (way === 'walk' ? walking.mph : walking.bike_mph)}`;
}

export function expanded(text: string, parameters: Parameters, chooser: Chooser): Syntax {
  const [{ skims, choices }, { purpose, segment }] = [parameters, chooser];
  const words: Partial<Record<string, string>> = {
    purpose,
    segment,
    mode_model: choices[purpose]?.mode_model ?? '',
  };
  const syntax = withVariables(text, parameters);
  requireKnownWords(syntax, chooserWords(parameters));
  return withNames(syntax, (name) => {
    if (Object.hasOwn(words, name)) return { kind: 'text', value: words[name]! };
    if (name === 'same_zone')
      return parseExpression(`origin.${ZONE_NUMBER} == destination.${ZONE_NUMBER}`);
    const [first, ...rest] = name.split('.');
    if (first === 'origin' || first === 'destination') {
      const column = rest.join('.');
      const owner = ['attractions', 'productions'].includes(column)
        ? `${purpose}_`
        : BY_SKIMS.includes(column)
          ? `${chooser.skims}_`
          : '';
      return { kind: 'name', name: `${first}.${owner}${column}` };
    }
    const [set, skim] = Object.hasOwn(skims, first)
      ? [first, rest.join('.')]
      : [chooser.skims, name];
    const longer = shorthand(parameters, set, skim);
    return longer ? parseExpression(longer) : { kind: 'name', name: `${set}.${skim}` };
  });
}
