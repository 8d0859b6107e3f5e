import { vi } from 'vitest';
import { main } from '../../cli/program.js';

/** Runs a command in this process, which saves starting Node and GDAL again. It throws what a failed one printed. */
export async function succeeds(args, cwd = '.') {
  const [home, said] = [process.cwd(), []];
  const spies = [process.stdout, process.stderr].map((stream) =>
    vi.spyOn(stream, 'write').mockImplementation((text) => said.push(text) > 0),
  );
  process.chdir(cwd);
  try {
    await main(args);
    if (process.exitCode) throw new Error(`${args.join(' ')} failed:\n${said.join('')}`);
  } finally {
    process.exitCode = undefined;
    process.chdir(home);
    for (const spy of spies) spy.mockRestore();
  }
}
