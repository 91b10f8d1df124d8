import { resolveAttention, resolveRequest } from '../../../app/resolutions/resolve';
import { attentionResource, presentAttention } from '../../../app/attention/resources';
import { attention } from '../../../platform/db/schema';
import { listAndGet } from '../collections';
import { route } from '../route';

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
