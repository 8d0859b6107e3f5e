import { InputError } from '../../../base/errors.js';
import { nameKey, quoted, suggestion } from '../../../base/words.js';
import type { Matrix } from '../../core/matrix.js';
import { readMatrixSource } from '../../formats/read.js';
import type { FileSettings } from '../settings/model-schema.js';
import type { Path } from '../settings/settings.js';
import type { TableContext } from './context.js';

/** The one matrix that a setting names, over the file's own zones. */
export async function loadMatrix(
  { files, settings }: TableContext,
  path: Path,
  spec: FileSettings & { mapping?: string; matrix?: string },
): Promise<{ zones: readonly string[]; values: Matrix; file: string }> {
  const source = files.open(settings, path, spec);
  const { file } = source;
  // HDF5 opens the file itself, so it is read here for its hash.
  if (source.extension === '.omx') source.read();
  const { zones, matrices } = await readMatrixSource(source, {
    ...files.options(spec),
    mapping: spec.mapping,
  });
  const names = [...matrices.keys()];
  const name = spec.matrix
    ? names.find((n) => nameKey(n) === nameKey(spec.matrix!))
    : names.length === 1
      ? names[0]
      : undefined;
  if (!name) {
    const message = spec.matrix
      ? `${file} has no matrix ${quoted(spec.matrix)}.`
      : `${file} has several matrices, so \`matrix\` must name one.`;
    throw new InputError(
      settings.problem([...path, 'matrix'], message, suggestion(spec.matrix ?? '', names)),
    );
  }
  return { zones, values: matrices.get(name)!, file };
}
