import { parentPort, workerData } from 'node:worker_threads';
import { collectHere, type Order, takeChunks, type Task } from './pool.js';

parentPort?.on('message', (order: Order | 'collect') => {
  if (order === 'collect') return void setImmediate(collectHere);
  void import(order.url).then((tasks: Record<string, Task<unknown>>) =>
    takeChunks(order, () => tasks[order.name](order.data, workerData as number)),
  );
});
