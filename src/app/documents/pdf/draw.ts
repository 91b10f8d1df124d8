import { buffer } from 'node:stream/consumers';
import PDFDocument from 'pdfkit';
import type { Paper } from '../content/paper';
import { crossIndustryInvoice } from '../xml/cross-industry-invoice';
import { obstacleTo } from '../xml/obstacle';
import { drawMargins, drawNotes } from './closing';
import { attachFacturX } from './factur-x';
import { drawHeading } from './heading';
import { PAGE } from './look';
import { Sheet } from './sheet';
import { drawTable } from './table';
import { Typesetter } from './typesetter';

export interface Drawn {
  bytes: Uint8Array;
  /** How many different characters no font had. */
  unprintable: number;
}

/** PDF/A-3b, which is Factur-X if EN 16931 can hold it. The same paper gives the same bytes. */
export async function drawPdf(paper: Paper, addedFonts: string[]): Promise<Drawn> {
  const pdf = new PDFDocument({
    size: [PAGE.width, PAGE.height],
    margin: 0,
    pdfVersion: '1.7',
    subset: 'PDF/A-3b',
    // PDFKit's default font cannot be embedded.
    font: '',
    lang: paper.voice.locale,
    bufferPages: true,
    displayTitle: true,
    info: { Title: `${paper.title} ${paper.number}`, Creator: 'Perennial', CreationDate: paper.issuedAt },
  });
  const sheet = new Sheet(pdf, new Typesetter(pdf, addedFonts));
  for (const draw of [drawHeading, drawTable, drawNotes, drawMargins]) draw(sheet, paper);
  if (!obstacleTo(paper)) attachFacturX(pdf, crossIndustryInvoice(paper), paper.issuedAt);
  pdf.end();
  return { bytes: await buffer(pdf), unprintable: sheet.type.missing.size };
}
