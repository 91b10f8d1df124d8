import type { ThreeDsOutcome, ThreeDsRequest } from '../../domain/three-ds';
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

export const challengeFields = (request: ThreeDsRequest | undefined) =>
  request?.preference === 'challenge' && {
    threeDS2RequestData: { threeDSRequestorChallengeInd: CHALLENGE_MANDATED },
  };

/** Asks for the redirect flow, which needs none of Adyen's front-end code. */
export function threeDsFields(request: ThreeDsRequest | undefined) {
  const { ip, origin, ...browserInfo } = request?.browser ?? {};
  const insists = request && request.preference !== 'automatic';
  return {
    channel: 'Web',
    authenticationData: {
      ...(insists && { attemptAuthentication: 'always' }),
      threeDSRequestData: { nativeThreeDS: 'disabled' },
    },
    ...(request?.browser && { browserInfo, shopperIP: ip, origin }),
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
