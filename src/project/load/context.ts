import type { Problems } from '../../../base/errors.js';
import type { KeyedTable } from '../../core/expression/lookup.js';
import type { ModelSettings } from '../settings/model-schema.js';
import type { ParameterSet } from '../settings/parameters.js';
import type { Settings } from '../settings/settings.js';
import type { InputFiles } from './input-files.js';

/** What every loader needs. Loaders record problems and carry on, so one pass finds them all. */
export interface LoadContext {
  model: ModelSettings;
  settings: Settings;
  parameters: ParameterSet;
  files: InputFiles;
  lookups: Map<string, KeyedTable>;
  problems: Problems;
}
