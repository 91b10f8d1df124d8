import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';

const RECORDED = path.join(__dirname, '../recorded');
const MINUTE = 60_000;
const YEAR = 365 * 24 * 60 * MINUTE;

export const VERSIONS = readdirSync(RECORDED);

export const readRecorded = (version, name) => readFileSync(path.join(RECORDED, version, name), 'utf8');

export function writeRecorded(folder, files) {
  mkdirSync(folder, { recursive: true });
  for (const [name, contents] of Object.entries(files)) {
    const text = typeof contents === 'string' ? contents : `${JSON.stringify(contents, null, 1)}\n`;
    writeFileSync(path.join(folder, name), text);
  }
}

/**
 * Gives a function that makes a recorded text read as if the release had stopped just now, at these addresses.
 * Only real times move. Those of test clocks lie before the recording began, and stay.
 */
export function transplant({ began, ended, addresses }, newAddresses) {
  const shift = Date.now() - Date.parse(ended);
  const isReal = (ms) => ms > Date.parse(began) - MINUTE && ms < Date.parse(ended) + YEAR;
  const moveTime = (text) =>
    isReal(Date.parse(text)) ? new Date(Date.parse(text) + shift).toISOString() : text;
  const moveEpoch = (digits) => {
    const unit = digits.length === 10 ? 1000 : 1;
    return isReal(digits * unit) ? Number(digits) + Math.round(shift / unit) : digits;
  };
  const moveAddress = (url) =>
    newAddresses[Object.keys(addresses).find((name) => addresses[name] === url)] ?? url;

  return (text) =>
    text
      .replace(/\d{4}-\d\d-\d\dT[\d:.]+(Z|\+00:00)/g, moveTime)
      .replace(/(?<=": ?)\d{10}(\d{3})?(?=[,}])/g, moveEpoch)
      .replace(/http:\/\/127\.0\.0\.1:\d+/g, moveAddress);
}
