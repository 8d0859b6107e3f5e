/** A project that staff drew on the map, saved as an ordinary scenario file. It holds numbers and ids, and can name no file. */
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Document, isSeq, visit } from 'yaml';
import { z } from 'zod';
import { InputError } from '../../../base/errors.js';
import { writeFiles } from '../../../base/output.js';
import { quoted } from '../../../base/words.js';
import { parsed } from '../../review/ground.js';
import { typedText } from '../../review/proposal.js';
import { positionSchema } from '../settings/edit-schema.js';
import { identifier } from '../settings/schema-parts.js';
import { scenarioFiles, scenarioNames } from '../settings/scenarios.js';

const HEADING =
  'Sketched on the map, which may replace this file. Remove this line to keep it as it is.';

const id = z.string().min(1).max(100);
const link = { link: id, from: id.optional(), to: id.optional() };
const lanes = z.number().positive().max(12);

export const sketchSchema = z.strictObject({
  name: z
    .string()
    .regex(
      /^(?!base$|forecast($|-)|con$|nul$|prn$|aux$)[a-z][a-z0-9-]{0,39}$/,
      'must be a short name in lower-case letters, digits and -, and not base or forecast',
    ),
  parent: z.string().max(200),
  add_links: z
    .array(
      z.strictObject({
        line: z.array(positionSchema).min(2).max(500),
        name: typedText(80).optional(),
        facility: identifier,
        lanes,
        two_way: z.boolean().optional(),
      }),
    )
    .default([]),
  change_links: z
    .array(
      z.strictObject({
        ...link,
        set: z.strictObject({
          lanes: lanes.optional(),
          toll: z.number().min(0).max(1000).optional(),
        }),
      }),
    )
    .default([]),
  remove_links: z.array(z.strictObject(link)).default([]),
  replace: z.boolean().default(false).describe('Whether it may replace a sketch of its name'),
});

/** A sketch that cannot run is refused, and leaves any earlier one of its name as it was. Returns the file's name. */
export async function saveSketch(project: string, given: unknown): Promise<string> {
  const { name, parent, replace, ...lists } = parsed(sketchSchema, given);
  const edits = Object.entries(lists).filter(([, own]) => own.length > 0);
  if (edits.length === 0)
    throw new InputError({
      message: 'The sketch changes nothing.',
      remedy: 'Draw a road, or change one.',
    });
  if (parent === name || !scenarioNames(project).includes(parent))
    throw new InputError({
      message: `It cannot start from ${quoted(parent)}.`,
      remedy:
        parent === name
          ? `Give it a new name. It will have all of ${name}'s edits too.`
          : 'Choose another scenario.',
    });
  const taken = [...scenarioFiles(project)].find(([own]) => own.toLowerCase() === name)?.[1];
  const file = join(project, 'scenarios', taken ?? `${name}.yaml`);
  const before = existsSync(file) ? readFileSync(file, 'utf8') : undefined;
  if (before !== undefined && !(replace && before.startsWith(`# ${HEADING}`)))
    throw new InputError({
      message: `There is a scenario ${name} already.`,
      remedy: 'Choose another name.',
    });

  const document = new Document({
    parent,
    projects: { [`sketch_${name.replaceAll('-', '_')}`]: Object.fromEntries(edits) },
  });
  document.commentBefore = ` ${HEADING}`;
  visit(document, (_, node) => {
    if (isSeq(node) && !isSeq(node.items[0]) && typeof node.get(0) === 'number') node.flow = true;
  });
  await writeFiles(
    new Map([[file, document.toString({ flowCollectionPadding: false, singleQuote: true })]]),
  );
  const { errors } = await (
    await import('../run/scenario.js')
  ).checkProject(project, { scenario: name });
  if (errors.length === 0) return `scenarios/${taken ?? `${name}.yaml`}`;
  if (before === undefined) rmSync(file);
  else await writeFiles(new Map([[file, before]]));
  // Its lines would mean nothing to someone who never saw the file.
  throw new InputError(
    errors.map((problem) =>
      problem.file === file ? { message: problem.message, remedy: problem.remedy } : problem,
    ),
  );
}
