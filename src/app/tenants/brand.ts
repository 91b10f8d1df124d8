import { readableOn, textOn } from '../../domain/colors';
import type { Customer, Tenant } from '../../platform/db/schema';
import { settingsOf } from './settings';

/** What pages and e-mails have in common, whoever the tenant is. */
export const PALETTE = {
  page: '#f4f5f7',
  card: '#ffffff',
  text: '#1a1f27',
  soft: '#565f6c',
  line: '#e0e3e8',
};

const DEFAULT_COLOR = '#14664a';

/** How a tenant appears to its customers. */
export interface Brand {
  name: string;
  logoUrl: string | null;
  /** For fills, such as a button's. Text on it is `onColor`. */
  color: string;
  onColor: string;
  /** The colour as text, darkened until it can be read on the palette's page and card. */
  ink: string;
  termsUrl: string | null;
  /** Where a customer can write to. */
  email: string | null;
  /** Whatever carries this brand must say plainly that it is a test. */
  test: boolean;
}

export function brandOf(tenant: Pick<Tenant, 'name' | 'live' | 'settings'>): Brand {
  const settings = settingsOf(tenant);
  const color = settings.brand_color ?? DEFAULT_COLOR;
  return {
    name: settings.business_name ?? tenant.name,
    logoUrl: settings.logo_url,
    color,
    onColor: textOn(color),
    ink: readableOn(PALETTE.page, color),
    termsUrl: settings.terms_url,
    email: settings.email_reply_to ?? settings.seller?.email ?? null,
    test: !tenant.live,
  };
}

export const localeOf = (tenant: Pick<Tenant, 'settings'>, customer?: Pick<Customer, 'locale'>): string =>
  customer?.locale ?? settingsOf(tenant).locale;

/** The page where a customer asks for a link to the portal. It holds no secret, and never expires. */
export const portalUrlOf = (publicUrl: string, tenantId: string, locale?: string): string =>
  `${publicUrl}/portal/sign-in/${tenantId}${locale ? `?locale=${encodeURIComponent(locale)}` : ''}`;
