import {
  changeSettings,
  presentSettings,
  settingsChange,
  settingsResource,
} from '../../../app/tenants/settings';
import { route } from '../route';

export const settingsRoutes = [
  route({
    method: 'get',
    path: '/settings',
    name: 'getSettings',
    summary: "Get the tenant's settings",
    answer: settingsResource,
    handle: (ctx) => presentSettings(ctx.tenant),
  }),
  route({
    method: 'patch',
    path: '/settings',
    name: 'updateSettings',
    summary: 'Change the settings that are given',
    body: settingsChange,
    answer: settingsResource,
    handle: async (ctx, { body }) => presentSettings(await changeSettings(ctx, body)),
  }),
];
