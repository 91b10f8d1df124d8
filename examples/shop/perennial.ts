import createClient from 'openapi-fetch';
import type { components, paths } from './api';

export type Schemas = components['schemas'];

export const api = createClient<paths>({
  baseUrl: process.env.API_URL,
  headers: { authorization: `Bearer ${process.env.API_KEY}` },
});

export async function ok<T>(call: Promise<{ data?: T; error?: { detail: string } }>): Promise<T> {
  const { data, error } = await call;
  if (data === undefined) throw new Error(error?.detail);
  return data;
}

export const byId = (id: string) => ({ params: { path: { id } } });
