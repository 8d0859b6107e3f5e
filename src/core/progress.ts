/** Where a long computation stands. */
export interface Progress {
  step: string;
  /** From 0 to 1 within the step. */
  fraction: number;
  detail?: string;
}

export type OnProgress = (progress: Progress) => void;
