import type { AppData, BrowserData, ThreeDsOutcome, ThreeDsRequest } from '../../../domain/three-ds';
import type { Fact } from './facts';

const RESULTS = new Map<string | undefined, ThreeDsOutcome['result']>([
  ['Y', 'authenticated'],
  ['A', 'attempted'],
  ['I', 'exempted'],
  ['N', 'failed'],
  ['R', 'failed'],
  ['U', 'unavailable'],
]);

const CHALLENGE_MANDATED = '04';

/** Adyen starts 3DS only for a request that describes a browser, so one that we have not seen gets a stand-in. */
const UNSEEN_BROWSER: BrowserData = {
  acceptHeader: 'text/html',
  userAgent: 'Mozilla/5.0',
  language: 'en',
  colorDepth: 24,
  screenHeight: 1080,
  screenWidth: 1920,
  timeZoneOffset: 0,
  javaEnabled: false,
};

const APP_CHANNELS = { ios: 'iOS', android: 'Android' };

/** All of a request that a payment link takes: Adyen's page looks at the device itself. */
export const challengeData = (request: ThreeDsRequest | undefined) =>
  request?.preference === 'challenge' ? { threeDSRequestorChallengeInd: CHALLENGE_MANDATED } : undefined;

const sdkData = (app: AppData) => ({
  sdkAppID: app.sdkAppId,
  sdkTransID: app.sdkTransactionId,
  sdkReferenceNumber: app.sdkReferenceNumber,
});

/** Adyen takes 80 characters and no path, not even a slash. */
const originAmong = (...urls: string[]) =>
  urls.map((url) => new URL(url).origin).find(({ length }) => length <= 80);

/** Asks for the redirect flow, which needs none of Adyen's front-end code, in an app too. */
export function threeDsFields(request: ThreeDsRequest | undefined, ownPage: string) {
  const { ip, origin = ownPage, ...browserInfo } = request?.browser ?? UNSEEN_BROWSER;
  const insists = request && request.preference !== 'automatic';
  const app = request?.channel === 'app' ? request.app : undefined;
  return {
    channel: app ? APP_CHANNELS[app.platform] : 'Web',
    authenticationData: {
      ...(insists && { attemptAuthentication: 'always' }),
      threeDSRequestData: { nativeThreeDS: 'disabled' },
    },
    browserInfo,
    shopperIP: ip,
    origin: app ? undefined : originAmong(origin, ownPage),
    threeDS2RequestData: app ? { ...sdkData(app), ...challengeData(request) } : challengeData(request),
  };
}

export function threeDsOutcome(details: Fact['details']): ThreeDsOutcome | undefined {
  const { threeDOfferedResponse: offered, threeDAuthenticatedResponse: answered, liabilityShift } = details;
  // Without a challenge, the directory server's answer is the only one.
  const result = RESULTS.get(answered ?? offered);
  return (
    result && {
      result,
      version: details.threeDSVersion,
      eci: details.eci,
      liabilityShift: liabilityShift === undefined ? undefined : liabilityShift === 'true',
      directoryServerId: details.dsTransID,
      serverTransactionId: details.threeDSServerTransID,
      acsTransactionId: details.acsTransID,
      cryptogram: details.cavv,
      xid: details.xid,
      reason: details.transStatusReason,
      challenged: offered === undefined ? undefined : offered === 'C',
    }
  );
}
