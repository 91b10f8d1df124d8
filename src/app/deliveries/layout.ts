import { html, type Content } from '../../platform/markup/html';
import type { Variables } from './variables';

// Mail clients ignore style sheets and most of modern layout, hence the tables and the inline styles.
const STYLE = {
  page: 'margin:0;padding:24px 12px;background:#f3f5f2;color:#1c2620;font:16px/1.55 -apple-system,Segoe UI,Helvetica,Arial,sans-serif',
  card: 'width:100%;max-width:560px;table-layout:fixed;background:#ffffff;border:1px solid #dde3dc;border-radius:10px',
  content: 'padding:32px 32px 16px;overflow-wrap:break-word',
  business: 'margin:0 0 8px;color:#1f6b45;font-size:14px;font-weight:600',
  heading: 'margin:0 0 24px;font-size:22px;line-height:1.3',
  paragraph: 'margin:0 0 16px',
  button:
    'display:inline-block;margin:4px 0 8px;padding:12px 24px;border-radius:6px;background:#1f6b45;color:#ffffff;font-weight:600;text-decoration:none',
};

const joined = (parts: Content[], separator: Content): Content[] =>
  parts.flatMap((part, index) => (index ? [separator, part] : [part]));

/** The pay link becomes a button where it stands alone, and a plain link within a sentence. */
function paragraph(text: string, payUrl: string): Content {
  if (payUrl && text === payUrl) return html`<a href="${payUrl}" style="${STYLE.button}">Review and pay</a>`;
  const linked = (line: string) =>
    payUrl ? joined(line.split(payUrl), html`<a href="${payUrl}">${payUrl}</a>`) : line;
  return joined(text.split(/\r?\n/).map(linked), html`<br />`);
}

/** Sets a plain-text message as an HTML one. */
export function layOut(subject: string, text: string, { business_name, pay_url }: Variables): string {
  const paragraphs = text
    .trim()
    .split(/(?:\r?\n){2,}/)
    .map((one) => html`<p style="${STYLE.paragraph}">${paragraph(one.trim(), pay_url)}</p>`);
  return html`<!doctype html>
    <html>
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${subject}</title>
      </head>
      <body style="${STYLE.page}">
        <table role="presentation" align="center" style="${STYLE.card}">
          <tr>
            <td style="${STYLE.content}">
              <p style="${STYLE.business}">${business_name}</p>
              <h1 style="${STYLE.heading}">${subject}</h1>
              ${paragraphs}
            </td>
          </tr>
        </table>
      </body>
    </html>`.markup;
}
