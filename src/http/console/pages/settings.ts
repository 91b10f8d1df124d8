import { html } from '../../../platform/markup/html';
import { buttonTo } from '../actions/action';
import { settingsGroups } from '../actions/settings';
import { card, empty, facts } from '../parts/blocks';
import type { Serve } from '../visit';
import { settingsScreen } from './settings-tabs';

export const settingsPage: Serve = async (visit) => {
  const cards = settingsGroups.map(async ({ title, about, fieldsOf, page }) => {
    const set = (await fieldsOf(visit.ctx)).filter(({ shown }) => shown);
    const body = set.length ? facts(set.map(({ label, shown }) => [label, shown])) : empty('Not set', about);
    return card(title, body, buttonTo(visit, page, 'Edit', { style: 'quiet' }));
  });
  return settingsScreen(visit, 'General', html`<div class="halves">${await Promise.all(cards)}</div>`);
};
