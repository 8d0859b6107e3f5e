import type { Problems } from '../../../base/errors.js';
import type { KeyedTable } from '../../core/expression/lookup.js';
import type { StepCache } from '../cache/step-cache.js';
import type { Edits } from '../settings/edit-schema.js';
import type { ModelSettings } from '../settings/model-schema.js';
import type { ParameterSet } from '../settings/parameters.js';
import type { Settings } from '../settings/settings.js';
import type { InputFiles } from './input-files.js';

/** What reading a table needs. Loaders record problems and carry on, so one pass finds them all. */
export interface TableContext {
  settings: Settings;
  files: InputFiles;
  lookups: Map<string, KeyedTable>;
  problems: Problems;
  cache?: StepCache;
}

/** A single step has parameters too, and a project its model. */
export interface StepContext extends TableContext {
  parameters: ParameterSet;
}

export interface LoadContext extends StepContext {
  model: ModelSettings;
  /** Those that are open. */
  projects: Edits[];
}
