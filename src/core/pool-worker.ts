import { parentPort, workerData } from 'node:worker_threads';
import { type Order, takeChunks, type Task } from './pool.js';

parentPort?.on('message', (order: Order) => {
  void import(order.url).then((tasks: Record<string, Task<unknown>>) =>
    takeChunks(order, () => tasks[order.name](order.data, workerData as number)),
  );
});
