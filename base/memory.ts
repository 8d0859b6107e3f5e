import { totalmem } from 'node:os';
import { InputError } from './errors.js';
import { formatNumber } from './words.js';

/** The bytes that we may use: the machine's, a container's, or those that DESIRELINE_MEMORY_GB gives. */
export function memoryLimit(): number {
  const given = 1e9 * Number(process.env.DESIRELINE_MEMORY_GB);
  return given > 0 ? given : Math.min(totalmem(), process.constrainedMemory() || Infinity);
}

export const gigabytes = (bytes: number): string => `${formatNumber(bytes / 1e9, 1)} GB`;

/** Refuses work that would otherwise be killed, perhaps an hour in. `what` starts the sentence. */
export function requireMemory(bytes: number, what: string, advice: string, file?: string): void {
  if (bytes <= memoryLimit()) return;
  throw new InputError({
    file,
    message: `${what} needs about ${gigabytes(bytes)} of memory, and there is ${gigabytes(memoryLimit())}.`,
    remedy: `${advice} To try anyway, set DESIRELINE_MEMORY_GB to more.`,
  });
}
