import type { ThreeDsOutcome } from '../../../domain/three-ds';
import { FAILED_3DS } from './codes';
import type { Transaction } from './webservices';

const THREE_DS_RESULTS: Record<string, ThreeDsOutcome['result']> = {
  Y: 'authenticated',
  A: 'attempted',
  U: 'unavailable',
  N: 'failed',
  R: 'failed',
};

function threeDsResultOf({
  errorcode,
  enrolled,
  status = '',
}: Transaction): ThreeDsOutcome['result'] | undefined {
  if (errorcode === FAILED_3DS) return 'failed';
  if (enrolled === 'N') return 'not_supported';
  return THREE_DS_RESULTS[status] ?? (enrolled === 'U' ? 'unavailable' : undefined);
}

export const passed3ds = (record: Transaction): boolean =>
  ['authenticated', 'attempted'].includes(threeDsResultOf(record) ?? '');

export function threeDsOf(record: Transaction): ThreeDsOutcome | undefined {
  const result = threeDsResultOf(record);
  if (!result) return undefined;
  return {
    result,
    liabilityShift: passed3ds(record),
    version: record.threedversion,
    eci: record.eci,
    cryptogram: record.cavv,
    xid: record.xid,
    directoryServerId: record.threeddirectorytransactionreference,
    reason: record.errorcode === FAILED_3DS ? FAILED_3DS : undefined,
  };
}
