// A process that serves a project's runs, and the tiles that it is sent through bare Express. It tells its memory when asked.
import { once } from 'node:events';
import express from 'express';
import { serve } from '../../dist/server/server.js';

const [project, runs] = process.argv.slice(2);
let bodies = new Map();
const bare = express()
  .get('/tiles/:run/:layer/:z/:x/:y.pbf', (request, response) =>
    response
      .set({ 'Content-Encoding': 'gzip', 'Content-Type': 'application/vnd.mapbox-vector-tile' })
      .send(bodies.get(request.path)),
  )
  // Hashing each body again would only slow it.
  .set('etag', false)
  .listen(0, '127.0.0.1');
await once(bare, 'listening');
const { url } = await serve(project, { runs, port: 0, staffLink: false });

process.on('message', (given) => {
  bodies = given.bodies ?? bodies;
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  process.send(heapUsed + external);
});
process.on('disconnect', () => process.exit());
process.send({ ours: url, bare: `http://127.0.0.1:${bare.address().port}` });
