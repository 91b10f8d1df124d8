import path from 'node:path';
import axe from 'axe-core';
import { linksMailedTo } from '../../../support/members';

const DESK = { width: 1280, height: 860 };
const PHONE = { width: 360, height: 740 };

/** A member at the console, who only clicks and types. */
export class Desk {
  constructor(readonly page) {}

  /** Signs in as a person does: from the sign-in page, by the link that comes. */
  static async of(browser, shop, role) {
    const { stack } = shop;
    const email = `${role}.${shop.id.slice(-4)}@example.com`;
    await shop.post('/members', { email, role });
    await linksMailedTo(stack, email);
    const desk = new Desk(await browser.newPage({ baseURL: stack.url, viewport: DESK }));
    await desk.page.goto('/console');
    await desk.inspect('sign-in');
    await desk.fill({ 'E-mail address': email });
    await desk.press('E-mail me a link');
    await desk.page.goto((await linksMailedTo(stack, email, 2))[1]);
    await desk.inspect('sign-in-link');
    await desk.press('Sign in');
    return Object.assign(desk, { email });
  }

  click(target) {
    return Promise.all([this.page.waitForEvent('load'), target.click()]);
  }

  press(name) {
    return this.click(this.page.getByRole('button', { name, exact: true }));
  }

  async follow(...names) {
    for (const name of names) await this.click(this.page.getByRole('link', { name, exact: true }).first());
  }

  /** The link called `name` in the card or the row that has this text. */
  followIn(text, name) {
    const holder = this.page.locator('tr, li, section').filter({ hasText: text }).last();
    return this.click(holder.getByRole('link', { name, exact: true }));
  }

  /** By label. `true` and `false` tick and untick; a pattern picks the option that it fits. */
  async fill(values) {
    for (const [label, value] of Object.entries(values)) {
      const control = this.page.getByLabel(label, { exact: typeof value !== 'boolean' });
      if (typeof value === 'boolean') await control.first().setChecked(value);
      else if (typeof value === 'string') await control.fill(value);
      else
        await control.selectOption({
          label: (await control.locator('option').allInnerTexts()).find((text) => value.test(text)),
        });
    }
  }

  async text(card) {
    const holder = card
      ? this.page.getByRole('region', { name: card, exact: true })
      : this.page.locator('main');
    return (await holder.innerText()).replace(/\s+/g, ' ');
  }

  /** The page passes axe and fits a phone. With `PERENNIAL_TEST_PICTURES` set to a folder, it is pictured there. */
  async inspect(name) {
    const { page } = this;
    const folder = process.env.PERENNIAL_TEST_PICTURES;
    const picture = (suffix) =>
      folder && page.screenshot({ path: path.join(folder, `${name}${suffix}.png`), fullPage: true });
    await picture('');
    await page.setViewportSize(PHONE);
    await picture('-phone');
    const width = await page.evaluate('document.documentElement.scrollWidth');
    await page.setViewportSize(DESK);
    const { violations } = await page.evaluate(
      `${axe.source}; axe.run({ runOnly: ['wcag2a', 'wcag2aa'], preload: false })`,
    );
    const faults = violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
    flaws.push(
      ...[...faults, ...(width > PHONE.width ? [`${width} pixels wide`] : [])].map(
        (each) => `${name}: ${each}`,
      ),
    );
  }
}

/** What `inspect` has found. A walk goes on past them. */
export const flaws = [];
