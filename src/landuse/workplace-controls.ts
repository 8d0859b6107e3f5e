import { sum } from '../core/matrix.js';

/** The jobs that some zones hold together. */
export interface WorkplaceControl {
  zones: number[];
  total: number;
}

export interface ControlFault {
  control: WorkplaceControl;
  /** What is left for the zones that have no smaller control: negative, or with no employer to take it. */
  left: number;
}

/** Rounded totals at two levels seldom agree to the last job. */
const SLACK = 0.005;

/**
 * By zone: what to multiply its employers' jobs by. Each zone follows the smallest geography that has a
 * control; a larger one's other zones share what is left of its total.
 */
export function controlFactors(
  jobs: Float64Array,
  controls: WorkplaceControl[],
): { factors: Float64Array; faults: ControlFault[] } {
  const factors = new Float64Array(jobs.length).fill(NaN);
  const faults: ControlFault[] = [];
  for (const control of controls.toSorted((a, b) => a.zones.length - b.zones.length)) {
    const open = control.zones.filter((zone) => Number.isNaN(factors[zone]));
    const left =
      control.total - sum(control.zones.map((zone) => jobs[zone] * (factors[zone] || 0)));
    const listed = sum(open.map((zone) => jobs[zone]));
    const slack = SLACK * control.total + 0.5;
    if (left < -slack || (listed === 0 && left > slack)) faults.push({ control, left });
    for (const zone of open) factors[zone] = listed > 0 ? Math.max(0, left) / listed : 0;
  }
  return { factors: factors.map((factor) => (Number.isNaN(factor) ? 1 : factor)), faults };
}
