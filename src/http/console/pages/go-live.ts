import { readiness, type Readiness } from '../../../app/operations/go-live';
import type { TenantContext } from '../../../platform/context/context';
import { html, type Content } from '../../../platform/markup/html';
import { card, link, notice, rows } from '../parts/blocks';
import { code } from '../parts/detail';
import { NOTICES } from '../parts/notices';
import type { Serve } from '../visit';
import { counted, providerName } from '../words';
import { settingsScreen } from './settings-tabs';

interface Check {
  name: string;
  /** What is wrong, if anything. */
  fault: Content;
  /** Whether a shop can do without it. */
  advice?: true;
  /** The page that mends it. */
  mend?: string;
}

function installationChecks({ config, tenant }: TenantContext, { diverted }: Readiness): Check[] {
  const sandbox = config.PERENNIAL_SANDBOX_URL;
  return [
    {
      name: 'A live tenant',
      fault:
        !tenant.live &&
        html`This one is in test mode, and stays so. ${code('perennial tenant create NAME --live')} makes one
        that takes real money.`,
    },
    sandbox
      ? {
          name: 'Real providers',
          fault: html`Charges go to the sandbox. Unset ${code('PERENNIAL_SANDBOX_URL')}: nothing starts with
          it and a live tenant.`,
        }
      : {
          name: 'Real providers',
          advice: true,
          fault:
            diverted.length > 0 &&
            html`Calls go to another address, by
            ${diverted.map((name) => [code(`PERENNIAL_${name.toUpperCase()}_URL`), ' '])}`,
        },
    {
      name: 'A public address',
      fault:
        !config.publicUrl.startsWith('https:') &&
        html`Customers and providers are sent to ${config.publicUrl}. Set ${code('PERENNIAL_PUBLIC_URL')} to
        an https address.`,
    },
    {
      name: 'A mail server',
      fault:
        !config.PERENNIAL_SMTP_URL &&
        html`No receipt, reminder, pay link or sign-in link is sent. Set ${code('PERENNIAL_SMTP_URL')}.`,
    },
    {
      name: 'A sender',
      advice: true,
      fault:
        !config.PERENNIAL_EMAIL_FROM &&
        html`Set ${code('PERENNIAL_EMAIL_FROM')} to an address that your mail server may send for.`,
    },
    {
      name: 'Webhooks to public addresses only',
      advice: true,
      fault:
        config.PERENNIAL_ALLOW_PRIVATE_WEBHOOKS &&
        html`${code('PERENNIAL_ALLOW_PRIVATE_WEBHOOKS')} lets an endpoint reach your own network.`,
    },
  ];
}

function shopChecks({ accounts, settings, noticesOff, ...counts }: Readiness): Check[] {
  const names = (some: typeof accounts) => some.map(({ provider }) => providerName(provider)).join(', ');
  const refused = names(accounts.filter(({ refusal }) => refusal));
  const silent = names(accounts.filter(({ isHeardFrom }) => !isHeardFrom));
  const webhooks: Check = {
    name: "Providers' webhooks",
    advice: true,
    mend: '/settings/providers',
    fault:
      silent && `None has come yet from ${silent}. Without them, disputes and refunds made there go unseen.`,
  };
  return [
    {
      name: 'A payment provider',
      mend: '/settings/providers',
      fault: accounts.length
        ? refused && `The account is refused at ${refused}.`
        : 'Nothing can be charged without one.',
    },
    ...(accounts.length ? [webhooks] : []),
    {
      name: 'A seller',
      mend: '/settings/seller',
      fault: !settings.seller && 'Invoices get no numbers and no PDFs, and cannot be given them later.',
    },
    {
      name: 'Notices to customers',
      advice: true,
      mend: '/settings/emails',
      fault:
        noticesOff.length > 0 &&
        `These are off: ${noticesOff.map((each) => NOTICES[each].name).join(', ')}. The card schemes ask for most of them.`,
    },
    {
      name: 'An address for replies',
      advice: true,
      mend: '/settings/emails',
      fault: !settings.email_reply_to && "Customers' replies go to the installation's sender.",
    },
    {
      name: 'Your terms',
      advice: true,
      mend: '/settings/business',
      fault: !settings.terms_url && 'Checkout and the welcome e-mail link to none.',
    },
    {
      name: 'Prices',
      advice: true,
      mend: '/prices',
      fault: !counts.onSale && 'None is on sale, and checkout needs one.',
    },
    { name: 'Tax rates', advice: true, mend: '/tax_rates', fault: !counts.rates && 'Invoices carry no tax.' },
    {
      name: 'A webhook endpoint',
      advice: true,
      mend: '/settings/webhooks',
      fault: !counts.endpoints && 'Your program does not hear when a subscription starts, fails or ends.',
    },
    {
      name: 'An admin',
      advice: true,
      mend: '/settings/members',
      fault: !counts.admins && 'No member is an admin, so the audit trail names a key and no person.',
    },
  ];
}

function checkRow({ name, fault, advice, mend }: Check): Content {
  const [tone, verdict, mark] = fault
    ? advice
      ? ['warn', 'Advised', '!']
      : ['bad', 'Missing', '×']
    : ['good', 'Done', '✓'];
  return html`<span class="mark ${tone}" role="img" aria-label="${verdict}">${mark}</span>
    <div class="grow"><strong>${name}</strong>${fault && html`<p class="muted">${fault}</p>`}</div>
    ${fault && mend && link(`/console${mend}`, 'Set up', 'button')}`;
}

export const goLivePage: Serve = async (visit) => {
  const facts = await readiness(visit.ctx);
  const [shop, installation] = [shopChecks(facts), installationChecks(visit.ctx, facts)];
  const faults = [...shop, ...installation].filter(({ fault }) => fault);
  const missing = faults.filter(({ advice }) => !advice).length;
  const advised =
    faults.length > missing ? ` Look at ${counted(faults.length - missing, 'piece')} of advice too.` : '';
  return settingsScreen(visit, 'Go live', [
    missing
      ? notice('warn', `${counted(missing, 'thing')} to do before you take real money.${advised}`)
      : notice('good', `Nothing is missing.${advised}`),
    html`<div class="halves">
      ${card('Your shop', rows(shop.map(checkRow)))}
      ${card('The installation', rows(installation.map(checkRow)), html`<small>For whoever runs it</small>`)}
    </div>`,
  ]);
};
