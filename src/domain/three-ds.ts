export interface BrowserData {
  acceptHeader: string;
  userAgent: string;
  language: string;
  colorDepth: number;
  screenHeight: number;
  screenWidth: number;
  /** Minutes, as `Date.prototype.getTimezoneOffset` gives them. */
  timeZoneOffset: number;
  javaEnabled: boolean;
  ip?: string;
  origin?: string;
}

export interface AppData {
  platform: 'ios' | 'android';
  sdkAppId?: string;
  sdkTransactionId?: string;
  sdkReferenceNumber?: string;
  sdkEncryptedData?: string;
}

export interface ThreeDsRequest {
  /** `automatic` leaves it to the provider; `required` asks for 3DS; `challenge` asks for a challenge too. */
  preference: 'automatic' | 'required' | 'challenge';
  version: 1 | 2;
  channel: 'browser' | 'app' | '3ri';
  browser?: BrowserData;
  app?: AppData;
}

/** The parts of a request that a provider may have no place for. */
export const THREE_DS_FIELDS = ['version', 'browser', 'app', 'sdk_encrypted_data'] as const;
export type ThreeDsField = (typeof THREE_DS_FIELDS)[number];

/** What a request asks for beyond the fields that are `sent`. Version 2 is what every provider runs unasked. */
export function unsupportedFields(
  request: ThreeDsRequest | null,
  sent: readonly ThreeDsField[] = [],
): ThreeDsField[] {
  const asked = {
    version: request?.version === 1,
    browser: request?.browser,
    app: request?.app,
    // Where the app is not sent, that says it all.
    sdk_encrypted_data: sent.includes('app') && request?.app?.sdkEncryptedData,
  };
  return THREE_DS_FIELDS.filter((field) => asked[field] && !sent.includes(field));
}

export const THREE_DS_RESULTS = [
  'authenticated',
  'attempted',
  'exempted',
  'failed',
  'not_supported',
  'unavailable',
] as const;

/** A field that the provider does not report is left out, not guessed. */
export interface ThreeDsOutcome {
  result: (typeof THREE_DS_RESULTS)[number];
  version?: string;
  eci?: string;
  liabilityShift?: boolean;
  /** The transaction's ids at the directory server, the 3DS server and the issuer's server (ACS). */
  directoryServerId?: string;
  serverTransactionId?: string;
  acsTransactionId?: string;
  /** The authentication value: CAVV, AAV or AEVV. */
  cryptogram?: string;
  xid?: string;
  /** Why it did not succeed, as the provider's or EMVCo's code. */
  reason?: string;
  challenged?: boolean;
}
