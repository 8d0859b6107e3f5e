import { cpSync, existsSync, mkdtempSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';
import { writeDemo } from '../../src/demo/demo.js';
import { runProject } from '../../src/index.js';

/** Fills a folder with a copy of the demo and of these runs of it, which are made once for all test files. */
export async function copyDemo(folder, zones, ...scenarios) {
  const kept = join(inject('scratch'), ['demo', zones, ...scenarios].join('-'));
  if (!existsSync(kept)) {
    const made = mkdtempSync(`${kept}.`);
    if (scenarios.length > 0) await copyDemo(made, zones, ...scenarios.slice(0, -1));
    if (scenarios.length > 0) await runProject(made, { scenario: scenarios.at(-1), threads: 2 });
    else await writeDemo(made, { zones });
    try {
      renameSync(made, kept);
    } catch (error) {
      // Another file's tests may have been quicker.
      if (!existsSync(kept)) throw error;
    }
  }
  cpSync(kept, folder, { recursive: true });
  return folder;
}
