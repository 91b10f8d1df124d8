import { randomBytes } from 'node:crypto';
import { Client } from 'pg';

function setting(name) {
  const value = process.env[name];
  if (!value)
    throw new Error(`${name} is not set. Tests that need a server belong in test/system or test/long.`);
  return value;
}

export const temporalAddress = () => setting('TEST_TEMPORAL_ADDRESS');

/** Runs one statement on a connection of its own, and returns the rows. */
export async function query(url, statement, values = []) {
  const client = new Client(url);
  await client.connect();
  try {
    return (await client.query(statement, values)).rows;
  } finally {
    await client.end();
  }
}

/** The URL of a new, empty database on the shared Postgres. */
export async function createDatabase() {
  const url = new URL(setting('TEST_DATABASE_URL'));
  const name = `test_${randomBytes(8).toString('hex')}`;
  await query(url.href, `create database ${name}`);
  url.pathname = name;
  return url.href;
}
