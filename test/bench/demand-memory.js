// Prints the peak megabytes of a process that reads a project, skims it and runs its demand step.
import { readFileSync } from 'node:fs';
import { demandCase } from '../support/demand-case.js';

const step = await demandCase(process.argv[2], 'case');
step.tuned(1);
// Linux only. The portable figure, maxRSS, starts from the parent process's.
console.log(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1] / 1000);
