/** Abbreviations that mean one thing, by the zone that keeps their summer time. Not CST, IST or AST. */
const OFFSETS: Record<string, Record<string, string>> = {
  'Pacific/Honolulu': { HST: '-10:00' },
  'America/Anchorage': { AKST: '-09:00', AKDT: '-08:00' },
  'America/Los_Angeles': { PST: '-08:00', PDT: '-07:00' },
  'America/Denver': { MST: '-07:00', MDT: '-06:00' },
  'America/Chicago': { CDT: '-05:00' },
  'America/New_York': { EST: '-05:00', EDT: '-04:00' },
  'Europe/London': { BST: '+01:00' },
  'Europe/Lisbon': { WET: '+00:00', WEST: '+01:00' },
  'Europe/Paris': { CET: '+01:00', CEST: '+02:00' },
  'Europe/Athens': { EET: '+02:00', EEST: '+03:00' },
  'Asia/Tokyo': { JST: '+09:00' },
  'Australia/Sydney': { AEST: '+10:00', AEDT: '+11:00' },
  'Pacific/Auckland': { NZST: '+12:00', NZDT: '+13:00' },
};

const ZONES = new Map(
  Object.entries(OFFSETS).flatMap(([name, offsets]) =>
    Object.entries(offsets).map(([abbreviation, offset]) => [abbreviation, { name, offset }] as const),
  ),
);

const ABBREVIATION = /(?<=:\d\d(?: ?[ap]m)?) +(?!GMT)([a-z]{2,3}T)$/i;

/** Takes the abbreviation off "2030-01-15 01:30:00 PST". `zone` is missing where it has several meanings. */
export function splitZone(cell: string) {
  const abbreviation = ABBREVIATION.exec(cell)?.[1]?.toUpperCase();
  return { text: cell.replace(ABBREVIATION, ''), abbreviation, zone: ZONES.get(abbreviation ?? '') };
}
