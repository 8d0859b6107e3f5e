// npm run bench -- [--only assignment|demand|land-use|review|synthesis|tiles|transit|scaling|wasatch] [--runs DIR] [--tap-b PATH] [--threads 2] [--quick]
import { cpus } from 'node:os';
import { flags, threads } from './measure.js';

console.log(
  `${cpus()[0].model}, ${cpus().length} cores, Node ${process.version}, ${threads} threads`,
);
for (const part of flags.only
  ? [flags.only]
  : [
      'assignment',
      'demand',
      'land-use',
      'review',
      'synthesis',
      'tiles',
      'transit',
      'scaling',
      'wasatch',
    ]) {
  console.log();
  await import(`./${part}.js`);
}
