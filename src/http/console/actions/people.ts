import { changeMember, memberChange, newMember, removeMember } from '../../../app/members/members';
import { inviteMember } from '../../../app/members/sign-in-links';
import { createApiKey, expireApiKey, expiry, newApiKey } from '../../../app/tenants/api-keys';
import { ROLES, type Role } from '../../../domain/roles';
import { apiKeys, members } from '../../../platform/db/schema';
import { parseInput } from '../../../platform/input/validation';
import { html } from '../../../platform/markup/html';
import { oneOf, type Option } from '../parts/choices';
import { text } from '../parts/fields';
import { capitalized } from '../words';
import { action, plainForm } from './action';
import type { Outcome } from './form';

const MEMBERS_PAGE = '/console/settings/members';

const ROLES_IN_WORDS: Record<Role, string> = {
  admin: 'Everything, with the catalogue, providers, settings and members.',
  finance: 'Exports, refunds, credits and whatever needs attention.',
  support: 'Customers and their subscriptions, with refunds and erasure.',
  viewer: 'Reads, and changes nothing.',
};

const role = (initial: Role) =>
  oneOf(
    'role',
    'Role',
    ROLES.map((each) => [each, capitalized(each), ROLES_IN_WORDS[each]]),
    initial,
  );

const ofAMember = {
  collection: 'members',
  section: 'Settings',
  table: members,
  records: 'member',
  back: () => MEMBERS_PAGE,
} as const;

export const invite = plainForm({
  ...ofAMember,
  path: '/members/new',
  as: 'post /members',
  back: MEMBERS_PAGE,
  fields: () => [text('email', 'E-mail address', '', { required: true }), role('viewer')],
  ask: () => ({ title: 'Add a member', button: 'Add member' }),
  perform: (ctx, _, values) => inviteMember(ctx, parseInput(newMember, values)),
  outcome: (_, { config }): Outcome => ({ done: config.PERENNIAL_SMTP_URL ? 'invited' : 'not_invited' }),
});

export const editMember = action({
  ...ofAMember,
  verb: 'edit',
  as: 'patch /members/:id',
  done: 'saved',
  fields: (member) => [role(member.role)],
  ask: (_, { email }) => ({ title: email, button: 'Save' }),
  perform: (ctx, { id }, values) => changeMember(ctx, id, parseInput(memberChange, values)),
});

export const dropMember = action({
  ...ofAMember,
  verb: 'remove',
  as: 'delete /members/:id',
  done: 'removed',
  ask: (_, { email }) => ({
    title: `Remove ${email}?`,
    body: html`<p>
      They are signed out at once. The audit trail keeps what they did. Any API key that they know goes on
      working until you revoke it.
    </p>`,
    button: 'Remove member',
    danger: true,
  }),
  perform: (ctx, { id }) => removeMember(ctx, id),
});

export const addKey = plainForm({
  path: '/api_keys/new',
  as: 'post /api_keys',
  section: 'Settings',
  records: 'api_key',
  back: MEMBERS_PAGE,
  fields: () => [role('viewer')],
  ask: () => ({ title: 'New API key', button: 'Create key' }),
  perform: (ctx, _, values) => createApiKey(ctx, parseInput(newApiKey, values)),
  outcome: ({ secret }) => ({
    reveal: { title: 'Your new API key', value: secret, note: 'Keep it now: it is not shown again.' },
  }),
});

const OVERLAPS: Option[] = [
  ['0', 'Now'],
  ['86400', 'In a day', 'Time to deploy another key.'],
  ['604800', 'In a week'],
];

export const revokeKey = action({
  collection: 'api_keys',
  verb: 'revoke',
  as: 'post /api_keys/:id/expire',
  section: 'Settings',
  table: apiKeys,
  records: 'api_key',
  done: 'saved',
  back: () => MEMBERS_PAGE,
  fields: () => [oneOf('in_seconds', 'It stops working', OVERLAPS, '0')],
  ask: (_, { last4 }) => ({ title: `Revoke the key …${last4}?`, button: 'Revoke key', danger: true }),
  perform: (ctx, { id }, values) =>
    expireApiKey(ctx, id, parseInput(expiry, { in_seconds: Number(values.in_seconds) }).in_seconds),
});
