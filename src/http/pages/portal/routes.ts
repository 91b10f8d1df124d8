import { Router } from 'express';
import { creditNotes, invoices } from '../../../platform/db/schema';
import { askToChange, confirmChange, keepPlan, reviewChange } from './changing';
import { editDetails, saveDetails } from './details';
import { download, showOlderDocuments } from './documents';
import { askToCancel, askToPause, askToResume, cancel, pause, resume, uncancel } from './leaving';
import { showOverview } from './overview';
import { askToPay, dropMethod, payOwed, replaceMethod } from './paying';
import { askForAddress, mailLink, signOut } from './sign-in';
import { inPortal, type PortalHandler } from './visit';

const SUBSCRIPTION = '/subscriptions/:id';

const PAGES: Record<string, PortalHandler> = {
  '': showOverview,
  '/details': editDetails,
  '/invoices': showOlderDocuments,
  '/invoices/:id/pdf': download(invoices),
  '/credit_notes/:id/pdf': download(creditNotes),
  [`${SUBSCRIPTION}/pay`]: askToPay,
  [`${SUBSCRIPTION}/change`]: askToChange,
  [`${SUBSCRIPTION}/review`]: reviewChange,
  [`${SUBSCRIPTION}/pause`]: askToPause,
  [`${SUBSCRIPTION}/resume`]: askToResume,
  [`${SUBSCRIPTION}/cancel`]: askToCancel,
};

const FORMS: Record<string, PortalHandler> = {
  '/sign-out': signOut,
  '/details': saveDetails,
  '/methods/:id/remove': dropMethod,
  [`${SUBSCRIPTION}/pay`]: payOwed,
  [`${SUBSCRIPTION}/method`]: replaceMethod,
  [`${SUBSCRIPTION}/change`]: confirmChange,
  [`${SUBSCRIPTION}/keep`]: keepPlan,
  [`${SUBSCRIPTION}/pause`]: pause,
  [`${SUBSCRIPTION}/resume`]: resume,
  [`${SUBSCRIPTION}/cancel`]: cancel,
  [`${SUBSCRIPTION}/uncancel`]: uncancel,
};

export function portalPages(): Router {
  const router = Router()
    .get('/portal/sign-in/:secret', askForAddress)
    .post('/portal/sign-in/:secret', mailLink);
  for (const [path, page] of Object.entries(PAGES)) router.get(`/portal/:secret${path}`, inPortal(page));
  for (const [path, form] of Object.entries(FORMS)) router.post(`/portal/:secret${path}`, inPortal(form));
  return router;
}
