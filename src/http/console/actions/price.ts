import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { changePrice, createPrice, newPrice, priceChange } from '../../../app/catalog/prices';
import { FREQUENCIES } from '../../../domain/calendar';
import { PRICE_MODELS } from '../../../domain/invoicing/pricing';
import type { TenantContext } from '../../../platform/context/context';
import { meters, prices } from '../../../platform/db/schema';
import * as field from '../../../platform/input/fields';
import { parseInput } from '../../../platform/input/validation';
import { html } from '../../../platform/markup/html';
import { facts, link, tabs } from '../parts/blocks';
import { dropdown, toggle, type Option } from '../parts/choices';
import { numeric, text, type Field, type Typed } from '../parts/fields';
import { billedWhen, pricingInWords } from '../parts/prices';
import { fineMinorUnits } from '../parts/readers';
import { action } from './action';
import { form } from './form';

const MODELS = {
  per_unit: ['Per unit', 'A flat price, or one for each seat or unit.'],
  graduated: ['Graduated', 'Each unit costs what its own tier says. Leave the last tier’s “up to” blank.'],
  volume: [
    'Volume',
    'All units cost what the tier of their total says. Leave the last tier’s “up to” blank.',
  ],
  package: ['Package', 'One price for each package of units. A part of one counts as a whole one.'],
} as const;

const shape = z.object({
  model: z.enum(PRICE_MODELS).default('per_unit'),
  rows: z.coerce.number().int().min(1).max(50).default(3),
});
type Shape = z.infer<typeof shape>;

const [third, half] = [{ width: 'third' }, { width: 'half' }] as const;
const isTiered = ({ model }: Shape) => model === 'graduated' || model === 'volume';

function costFields(chosen: Shape): Field[] {
  const cost = { required: true, placeholder: '12.50' };
  if (isTiered(chosen))
    return Array.from({ length: chosen.rows }, (_, index) => [
      numeric(`tiers.${index}.up_to`, `Tier ${index + 1}: up to`, '', third),
      text(`tiers.${index}.unit_amount`, `Tier ${index + 1}: each`, '', third),
      text(`tiers.${index}.flat_amount`, `Tier ${index + 1}: flat fee`, '', third),
    ]).flat();
  if (chosen.model === 'per_unit')
    return [
      text('unit_amount', 'Price of one', '', {
        ...cost,
        hint: 'It may be finer than a cent, such as 0.0004.',
      }),
    ];
  return [
    text('unit_amount', 'Price of a package', '', { ...cost, ...third }),
    numeric('package_size', 'Units in a package', '', { required: true, ...third }),
    numeric('free_units', 'Free units', '', third),
  ];
}

async function fieldsFor(chosen: Shape, { db, tenant }: TenantContext): Promise<Field[]> {
  const measured = await db.select().from(meters).where(eq(meters.tenantId, tenant.id)).orderBy(meters.name);
  const units: Option[] = [...FREQUENCIES.map((each) => [each, `${each}(s)`] as const), ['', 'Only once']];
  return [
    text('name', 'Name', '', { ...half, required: true, hint: 'What invoices and pages call it.' }),
    text('plan_id', 'Plan', '', {
      ...half,
      required: true,
      hint: 'Your own word for the plan, such as team.',
    }),
    text('currency', 'Currency', '', { ...third, required: true, placeholder: 'EUR' }),
    numeric('interval', 'Billed every', 1, third),
    dropdown('frequency', 'Period', units, 'month', third),
    ...costFields(chosen),
    dropdown(
      'meter',
      'Quantity',
      [
        ['', 'Set on the subscription'],
        ...measured.map(({ code, name }) => [code, `Measured by ${name}`] as const),
      ],
      '',
      half,
    ),
    text('tax_code', 'Tax code (optional)', '', half),
    toggle('tax_inclusive', 'The price includes tax', false),
  ];
}

const sums = z.object({ unit_amount: z.string(), flat_amount: z.string() }).partial().loose();
const typedPrice = sums.extend({ currency: field.currency, tiers: z.record(z.string(), sums).optional() });

/** Sums are typed in major units, so they can only be read once the currency is known. */
function requestOf({ model }: Shape, values: Typed) {
  const { tiers, ...typed } = parseInput(typedPrice, values);
  const inMinorUnits = (part: z.infer<typeof sums>, path = '') => {
    const read = (name: 'unit_amount' | 'flat_amount') =>
      part[name] && { [name]: fineMinorUnits(part[name], typed.currency, path + name) };
    return { ...part, ...read('unit_amount'), ...read('flat_amount') };
  };
  const filled =
    tiers &&
    Object.entries(tiers).map(([index, tier]) => ({ up_to: null, ...inMinorUnits(tier, `tiers.${index}.`) }));
  return parseInput(newPrice, { ...inMinorUnits(typed), model, tiers: filled });
}

export const addPrice = form({
  path: '/prices/new',
  as: 'post /prices',
  section: 'Catalogue',
  records: 'price',
  done: 'created',
  keeps: ['model', 'rows'],
  find: ({ input }) => parseInput(shape, input),
  back: () => '/console/prices',
  fields: fieldsFor,
  ask: (_, chosen) => ({
    title: 'New price',
    wide: true,
    body: [
      tabs(
        PRICE_MODELS.map((model) => ({
          label: MODELS[model][0],
          href: `?model=${model}`,
          current: model === chosen.model,
        })),
      ),
      html`<p class="muted">
        ${MODELS[chosen.model][1]} Its terms cannot be changed later.
        ${isTiered(chosen) && chosen.rows < 50 && link(`?model=${chosen.model}&rows=${Math.min(chosen.rows * 2, 50)}`, 'Start again with more tiers')}
      </p>`,
    ],
    button: 'Create price',
  }),
  perform: (ctx, chosen, values) => createPrice(ctx, requestOf(chosen, values)),
});

export const editPrice = action({
  collection: 'prices',
  verb: 'edit',
  as: 'patch /prices/:id',
  section: 'Catalogue',
  table: prices,
  records: 'price',
  done: 'saved',
  back: () => '/console/prices',
  fields: ({ name, active }) => [
    text('name', 'Name', name, { required: true, hint: 'Later invoices use it.' }),
    toggle('active', 'On sale', active, 'Subscriptions that have it keep it in any case.'),
  ],
  ask: (_, price) => ({
    title: 'Edit this price',
    body: [
      facts([
        ['Costs', pricingInWords(price).join('; ')],
        ['Billed', billedWhen(price)],
      ]),
      html`<p class="muted">To charge another sum, create another price.</p>`,
    ],
    button: 'Save',
  }),
  perform: (ctx, { id }, values) => changePrice(ctx, id, parseInput(priceChange, values)),
});
