export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export const after = (instant: Date, ms: number): Date => new Date(instant.getTime() + Math.round(ms));
export const msBetween = (from: Date, to: Date): number => to.getTime() - from.getTime();
export const laterOf = (a: Date, b: Date): Date => (a > b ? a : b);
export const earlierOf = (a: Date, b: Date): Date => (a < b ? a : b);
