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
import { listAndGet } from '../collections';
import { route } from '../route';

export const memberRoutes = [
  route({
    method: 'post',
    path: '/members',
    name: 'createMember',
    summary: 'Let a person into the console',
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
    body: memberChange,
    answer: memberResource,
    handle: async (ctx, { id, body }) => presentMember(await changeMember(ctx, id, body)),
  }),
  route({
    method: 'delete',
    path: '/members/:id',
    name: 'removeMember',
    summary: 'Remove a member',
    answer: memberResource,
    handle: async (ctx, { id }) => presentMember(await removeMember(ctx, id)),
  }),
];
