/** What the readers of transit's three kinds of source share. */
import { InputError } from '../../../base/errors.js';
import { quoted, suggestion } from '../../../base/words.js';
import type { Span } from '../../core/clock.js';
import type { Ground } from '../../transit/coded-lines.js';
import type { Fare, Route } from '../../transit/service.js';
import type { StopSource } from '../../transit/shared-stops.js';
import type { StepContext } from '../load/context.js';
import type { Edits } from '../settings/edit-schema.js';
import type { Path } from '../settings/settings.js';
import type { Position } from 'geojson';

export interface TransitContext extends StepContext {
  /** By name, in the model's order. */
  periods: Map<string, Span>;
  ground: Ground;
  projects?: Edits[];
  /** Where a node of the network lies, whether or not a road reaches it. */
  pointOf?: (node: string) => Position | undefined;
}

/** One feed, table or set of Cube files. */
export interface Source extends StopSource {
  name: string;
  /** A feed's service date. */
  date?: string;
  /** By route: the miles of its lines that are on no road, though its mode runs on them. */
  offRoad: Map<Route, number>;
}

/** Routes with no fares of their own are one system, with free changes. */
export const usualFare = (price: number): Fare => ({ system: '', price, transfers: true });

/** By code: its mode. `keyOf` gives the form in which codes are matched. */
export function modesByCode(
  { parameters, settings }: StepContext,
  path: Path,
  given: Record<string, string[]> = {},
  keyOf: (code: string) => string = (code) => code,
): Map<string, string> {
  const [known, modes] = [Object.keys(parameters.values.transit_modes), new Map<string, string>()];
  for (const [mode, codes] of Object.entries(given)) {
    const refusal = (message: string, remedy: string): InputError =>
      new InputError(settings.problem([...path, mode], message, remedy));
    if (!known.includes(mode))
      throw refusal(`There is no transit mode ${quoted(mode)}.`, suggestion(mode, known));
    for (const code of codes.map(keyOf)) {
      if (modes.has(code))
        throw refusal(`${code} is also listed under ${modes.get(code)}.`, 'Keep one.');
      modes.set(code, mode);
    }
  }
  return modes;
}
