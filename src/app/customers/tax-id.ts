import { memberStateOf, plainTaxId } from '../../domain/invoicing/parties';
import { after, HOUR, SECOND } from '../../domain/time';
import type { TenantContext } from '../../platform/context/context';
import type { Sql } from '../../platform/db/connection';
import { taxIdChecks, type Customer } from '../../platform/db/schema';
import { askVies, VIES } from '../../providers/vies/vies';
import { settingsOf } from '../tenants/settings';

type TaxIdCheck = Pick<Customer, 'taxIdVerdict' | 'taxIdCheckedAt' | 'taxIdProof'>;

/** How long a request waits for VIES. After that the worker takes over. */
const SHORT_WAIT = 3 * SECOND;

const UNCHECKED = { taxIdVerdict: null, taxIdCheckedAt: null, taxIdProof: null };

/** A valid id that is sent again keeps its verdict, so that an outage cannot take it away. */
export async function checkTaxId(
  ctx: TenantContext,
  taxId: string | null,
  current?: Customer,
): Promise<TaxIdCheck> {
  if (!taxId || !memberStateOf(taxId)) return UNCHECKED;
  if (current?.taxIdVerdict === 'valid' && plainTaxId(current.taxId ?? '') === plainTaxId(taxId)) {
    return { taxIdVerdict: 'valid', taxIdCheckedAt: current.taxIdCheckedAt, taxIdProof: current.taxIdProof };
  }
  return consultVies(ctx, taxId, SHORT_WAIT);
}

export async function consultVies(
  { config, tenant, log }: TenantContext,
  taxId: string,
  ms: number,
): Promise<TaxIdCheck> {
  const answer = await askVies(
    { taxId, requester: settingsOf(tenant).seller?.tax_id, baseUrl: config.providerUrls[VIES.name] },
    { deadline: Date.now() + ms },
  );
  if (answer.verdict !== 'pending')
    return { taxIdVerdict: answer.verdict, taxIdCheckedAt: new Date(), taxIdProof: answer.proof };
  log.warn({ cause: answer.cause }, 'VIES gave no verdict, and will be asked again');
  return { ...UNCHECKED, taxIdVerdict: 'pending' };
}

/** The waits double from five seconds up to an hour. */
export async function checkAgainLater(sql: Sql, customerId: string, tries = 0): Promise<void> {
  const next = { tries, availableAt: after(new Date(), Math.min(5 * SECOND * 2 ** tries, HOUR)) };
  await sql
    .insert(taxIdChecks)
    .values({ id: customerId, ...next })
    .onConflictDoUpdate({ target: taxIdChecks.id, set: next });
}
