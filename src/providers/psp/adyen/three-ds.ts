import type { BrowserData, ThreeDsOutcome, ThreeDsRequest } from '../../../domain/three-ds';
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

export const challengeFields = (request: ThreeDsRequest | undefined) =>
  request?.preference === 'challenge' && {
    threeDS2RequestData: { threeDSRequestorChallengeInd: CHALLENGE_MANDATED },
  };

/** Asks for the redirect flow, which needs none of Adyen's front-end code. */
export function threeDsFields(request: ThreeDsRequest | undefined, ownPage: string) {
  const { ip, origin = ownPage, ...browserInfo } = request?.browser ?? UNSEEN_BROWSER;
  const insists = request && request.preference !== 'automatic';
  return {
    channel: 'Web',
    authenticationData: {
      ...(insists && { attemptAuthentication: 'always' }),
      threeDSRequestData: { nativeThreeDS: 'disabled' },
    },
    browserInfo,
    shopperIP: ip,
    // Adyen takes no path here, not even a slash.
    origin: new URL(origin).origin,
    ...challengeFields(request),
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
      challenged: offered === undefined ? undefined : offered === 'C',
    }
  );
}
