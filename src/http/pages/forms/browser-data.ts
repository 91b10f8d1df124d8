import type { Request } from 'express';
import { browserData } from '../../../app/payments/requests/three-ds-request';
import { pspProvider } from '../../../app/tenants/connections';
import type { BrowserData } from '../../../domain/three-ds';
import type { Content } from '../../../platform/markup/html';
import { contextOf } from '../../requests/request-context';
import { hidden, typed } from './guard';

const takesBrowserData = (provider: string) =>
  pspProvider(provider).capabilities.threeDsFields?.includes('browser') === true;

/** For the script to fill in, where the provider has a place for it. */
export const browserField = (provider: string): Content =>
  takesBrowserData(provider) && hidden('browser', '');

/** Undefined where no script ran. A payment goes ahead without it, so what cannot be read is dropped. */
export function browserOf(request: Request): BrowserData | undefined {
  try {
    return browserData.parse({
      ...JSON.parse(typed(request, 'browser')),
      accept_header: request.get('accept'),
      user_agent: request.get('user-agent'),
      origin: new URL(contextOf(request).config.publicUrl).origin,
      ip: undefined,
    });
  } catch {
    return undefined;
  }
}
