// Loaded before a command, this sends it Ctrl-C at an exact moment, which a watcher outside could not.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

const [call, pattern] = JSON.parse(process.env.INTERRUPT_AFTER);
const original = fs[call];
fs[call] = (path, ...rest) => {
  const result = original(path, ...rest);
  if (new RegExp(pattern).test(path)) process.kill(process.pid, 'SIGINT');
  return result;
};
syncBuiltinESMExports();
