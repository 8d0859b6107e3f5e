/** What is forecast. Arrays "by activity" follow this order. */
export const ACTIVITIES = ['population', 'retail_jobs', 'other_jobs'] as const;
export type Activity = (typeof ACTIVITIES)[number];

export const [POPULATION, RETAIL_JOBS, OTHER_JOBS] = [0, 1, 2];

/** By activity: the column of developable acres. */
export const ACRE_COLUMNS = ['residential_acres', 'retail_acres', 'other_acres'] as const;

/** By activity: what messages call it. */
export const NOUNS = ['people', 'retail jobs', 'other jobs'];
