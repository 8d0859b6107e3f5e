/** The process in which a worker runs one job, so that the worker stays free to renew its hold on it. */
import { InputError } from '../../../base/errors.js';
import { RunUnderWay } from '../run/job.js';
import { type Order, type OrderOptions, type Outcome, runOrder } from './order.js';

// With its worker gone, the job is given to another.
process.on('disconnect', () => process.exit());
const finish = (outcome: Outcome): void => void process.send!(outcome, () => process.exit());

process.once('message', ([order, options]: [Order, OrderOptions]) => {
  runOrder(order, options).then(
    () => finish({}),
    (error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      finish({ problems: error.problems, isBusy: error instanceof RunUnderWay });
    },
  );
});
