import {
  changeMember,
  memberChange,
  memberResource,
  newMember,
  presentMember,
  removeMember,
  withAddress,
} from '../../../app/members/members';
import { inviteMember } from '../../../app/members/sign-in-links';
import { members } from '../../../platform/db/schema';
import { listAndGet, route } from '../route';

export const memberRoutes = [
  route({
    method: 'post',
    path: '/members',
    name: 'createMember',
    summary: 'Let a person into the console',
    description: 'They are mailed a link that signs them in.',
    status: 201,
    body: newMember,
    answer: memberResource,
    handle: async (ctx, { body }) => presentMember(await inviteMember(ctx, body)),
  }),
  ...listAndGet({
    path: '/members',
    names: ['Member', 'Members'],
    table: members,
    resource: memberResource,
    present: presentMember,
    filters: { email: withAddress, role: members.role },
  }),
  route({
    method: 'patch',
    path: '/members/:id',
    name: 'updateMember',
    summary: "Change a member's role",
    description: 'It holds from their next click.',
    body: memberChange,
    answer: memberResource,
    handle: async (ctx, { id, body }) => presentMember(await changeMember(ctx, id, body)),
  }),
  route({
    method: 'delete',
    path: '/members/:id',
    name: 'removeMember',
    summary: 'Remove a member',
    description:
      'They are signed out at once. The audit trail keeps what they did, and keys that they made go on working.',
    answer: memberResource,
    handle: async (ctx, { id }) => presentMember(await removeMember(ctx, id)),
  }),
];
