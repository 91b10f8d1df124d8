import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

const folders = [];

afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A new folder that only its owner can enter, removed after the file's tests. */
export function scratchDir() {
  const folder = mkdtempSync(path.join(tmpdir(), 'perennial-scratch-'));
  folders.push(folder);
  return folder;
}

/** Writes each text at its path under `folder`. A text that starts with `#!` becomes a program. */
export function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    const file = path.join(folder, name);
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  }
  return folder;
}
