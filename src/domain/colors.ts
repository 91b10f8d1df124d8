// Colours are written #rrggbb. Contrast is as WCAG 2 defines it.

const WHITE = '#ffffff';
const BLACK = '#000000';
const READABLE = 4.5;

const channelsOf = (color: string) => [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));

function luminance(color: string): number {
  const [red = 0, green = 0, blue = 0] = channelsOf(color)
    .map((channel) => channel / 255)
    .map((part) => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

export function contrast(one: string, other: string): number {
  const levels = [one, other].map((color) => luminance(color) + 0.05);
  return Math.max(...levels) / Math.min(...levels);
}

/** White where it can be read on `ground`, and else black, which then can. */
export const textOn = (ground: string): string => (contrast(WHITE, ground) >= READABLE ? WHITE : BLACK);

function mix(from: string, to: string, share: number): string {
  const target = channelsOf(to);
  const mixed = channelsOf(from).map((channel, index) => channel + ((target[index] ?? 0) - channel) * share);
  return `#${mixed.map((channel) => Math.round(channel).toString(16).padStart(2, '0')).join('')}`;
}

/** The nearest shade of `color` that can be read on `ground`. */
export function readableOn(ground: string, color: string): string {
  const extreme = textOn(ground);
  const shades = Array.from({ length: 20 }, (_, step) => mix(color, extreme, step / 20));
  return shades.find((shade) => contrast(shade, ground) >= READABLE) ?? extreme;
}
