import { resolveAttention, resolveRequest } from '../../attention/resolve';
import { attentionResource, presentAttention } from '../../attention/resources';
import { attention } from '../../db/schema';
import { listAndGet, route } from '../route';

export const attentionRoutes = [
  ...listAndGet({
    path: '/attention',
    names: ['AttentionItem', 'AttentionItems'],
    table: attention,
    resource: attentionResource,
    present: presentAttention,
    filters: { status: attention.status, type: attention.kind, subject: attention.subjectId },
  }),
  route({
    method: 'post',
    path: '/attention/:id/resolve',
    name: 'resolveAttentionItem',
    summary: 'Record a decision and carry it out',
    body: resolveRequest,
    answer: attentionResource,
    handle: async (ctx, { id, body }) => presentAttention(await resolveAttention(ctx, id, body)),
  }),
];
