// One story runs through every example. On 1 March, Ada buys three seats at 19 EUR a month, with 20% off and 19% VAT.

export const idOf = (prefix: string): string => `${prefix}_k4v7qzd2mxw5hr3tbn6c`;
/** For a second object of a kind. */
export const nextIdOf = (prefix: string): string => `${prefix}_p2gy6fa3sjd7ew4umc5x`;

export const TOKEN = 'w5hr3tbn6ck4v7qzd2mxp2gy6fa3sjd7ew4umc5x';
export const PERENNIAL = 'https://billing.example';
export const SHOP = 'https://shop.example';

/** 09:00 on a day of 2026, such as `03-01`. */
export const on = (day: string): string => `2026-${day}T09:00:00.000Z`;

export const FEBRUARY = on('02-01');
export const MARCH = on('03-01');
export const APRIL = on('04-01');
export const MAY = on('05-01');
/** Half of the first period is left. */
export const MID_MARCH = '2026-03-16T21:00:00.000Z';

export const made = (at: string) => ({ created_at: at, updated_at: at });
