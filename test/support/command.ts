import { vi } from 'vitest';
import { main } from '../../cli/program.js';

/** Runs a command in this process, which saves starting Node and GDAL again. */
export async function command(args, cwd = '.') {
  const [home, said] = [process.cwd(), { stdout: '', stderr: '' }];
  const spies = Object.keys(said).map((stream) =>
    vi
      .spyOn(process[stream], 'write')
      .mockImplementation((text) => Boolean((said[stream] += text))),
  );
  process.chdir(cwd);
  try {
    await main(args);
    const json = args.includes('--json') ? JSON.parse(said.stdout) : undefined;
    return { status: process.exitCode ?? 0, ...said, json };
  } finally {
    process.exitCode = undefined;
    process.chdir(home);
    for (const spy of spies) spy.mockRestore();
  }
}

/** Throws what a failed command printed. */
export async function succeeds(args, cwd?) {
  const { status, stdout, stderr } = await command(args, cwd);
  if (status) throw new Error(`${args.join(' ')} failed:\n${stderr}${stdout}`);
}
