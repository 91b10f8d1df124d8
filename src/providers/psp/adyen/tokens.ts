/** Adyen charges a token only together with the shopper that it was saved for, so ours holds both. */
export const joinToken = (shopperReference: string, id: string): string => `${shopperReference}|${id}`;

export function splitToken(token: string, defaultShopper: string): { shopperReference: string; id: string } {
  const bar = token.lastIndexOf('|');
  return { shopperReference: bar < 0 ? defaultShopper : token.slice(0, bar), id: token.slice(bar + 1) };
}

export function refusesToken(token: string): string | undefined {
  if (/^(.{3,256}\|)?[^\s|]{1,64}$/.test(token)) return undefined;
  return 'An Adyen token is shopperReference|storedPaymentMethodId, and the first has 3 to 256 characters';
}
