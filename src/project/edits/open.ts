import { InputError } from '../../../base/errors.js';
import type { Edits } from '../settings/edit-schema.js';
import type { ModelSettings } from '../settings/model-schema.js';
import type { Settings } from '../settings/settings.js';

/** The projects that are open by the scenario's year, and by `latest`, in the order of their opening. */
export function openProjects(model: ModelSettings, settings: Settings, latest = Infinity): Edits[] {
  const year = model.network_year ?? model.year ?? model.land_use?.base_year;
  const all = Object.entries(model.projects ?? {}).map(([name, own]) => ({ name, ...own }));
  for (const { name, opens, ...edits } of all) {
    if (opens !== undefined && year === undefined)
      throw new InputError(
        settings.problem(
          ['projects', name, 'opens'],
          `The project ${name} opens in ${opens}, but this scenario has no year.`,
          'Give it a `network_year`.',
        ),
      );
    if (Object.keys(edits).length === 0)
      throw new InputError(
        settings.problem(
          ['projects', name],
          `The project ${name} changes nothing.`,
          'Check its name against the one that it inherits, or give it an edit.',
        ),
      );
  }
  return all
    .filter(({ opens }) => opens === undefined || opens <= Math.min(year!, latest))
    .sort((a, b) => (a.opens ?? Number.MAX_VALUE) - (b.opens ?? Number.MAX_VALUE));
}

/** A project may bring a model its first line. */
export function hasTransit({
  model,
  projects,
}: {
  model: ModelSettings;
  projects: Edits[];
}): boolean {
  return (
    Boolean(model.transit) ||
    projects.some((own) => own.add_lines ?? own.change_routes ?? own.remove_routes)
  );
}
