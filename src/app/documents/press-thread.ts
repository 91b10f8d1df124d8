import { serveJobs } from '../../platform/tasks/side-thread';
import { paperOf, type Source } from './content/paper';
import { drawPdf, type Drawn } from './pdf/draw';
import { crossIndustryInvoice } from './xml/cross-industry-invoice';
import { obstacleTo } from './xml/obstacle';

// The thread that `documents.ts` starts. Only this loads PDFKit.

export interface Job {
  format: 'pdf' | 'xml';
  source: Source;
  fonts: string[];
}

export type Printed = Drawn | { obstacle: string };

async function make({ format, source, fonts }: Job): Promise<Printed> {
  const paper = paperOf(source);
  if (format === 'pdf') return drawPdf(paper, fonts);
  const obstacle = obstacleTo(paper);
  return obstacle ? { obstacle } : { bytes: Buffer.from(crossIndustryInvoice(paper)), unprintable: 0 };
}

serveJobs(make);
