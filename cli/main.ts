#!/usr/bin/env node
import { discardOnStopping } from '../base/output.js';
import { main } from './program.js';

discardOnStopping();
// A reader such as `head` may close the pipe early.
process.stdout.on('error', () => process.exit());
await main(process.argv.slice(2));
