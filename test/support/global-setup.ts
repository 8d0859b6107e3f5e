import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export default function (project) {
  const folder = mkdtempSync(join(tmpdir(), 'desireline tëst '));
  project.provide('scratch', folder);
  return () => rmSync(folder, { recursive: true, force: true });
}
