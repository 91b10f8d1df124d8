import type { PspProvider } from './port';

export const PSP_PROVIDERS: readonly PspProvider[] = [];
