import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

/** By scenario: its file's name in the project's `scenarios` folder. */
export function scenarioFiles(project: string): Map<string, string> {
  const folder = join(project, 'scenarios');
  const files = (existsSync(folder) ? readdirSync(folder) : []).filter((name) =>
    /^[^.].*\.ya?ml$/.test(name),
  );
  return new Map(files.toReversed().map((name) => [name.replace(/\.ya?ml$/, ''), name]));
}

export function scenarioNames(project: string): string[] {
  return [...new Set(['base', ...[...scenarioFiles(project).keys()].sort()])];
}
