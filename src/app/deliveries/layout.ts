import { html, type Content, type Html } from '../../platform/markup/html';
import { PALETTE, type Brand } from '../tenants/brand';
import type { Variables } from './variables';
import type { Wording } from './wording/wording';

export interface Look {
  brand: Brand;
  wording: Wording;
}

// Mail clients ignore style sheets and most of modern layout, hence the tables and the inline styles.
const FONT = '-apple-system,Segoe UI,Helvetica,Arial,sans-serif';
const STYLE = {
  page: `margin:0;background:${PALETTE.page};color:${PALETTE.text};font:16px/1.55 ${FONT}`,
  test: `margin:0;padding:10px 16px;background:#ffe9a8;color:#4d3800;font:600 14px/1.4 ${FONT};text-align:center`,
  margins: 'padding:24px 12px',
  column: `width:100%;max-width:560px;table-layout:fixed;font:16px/1.55 ${FONT}`,
  brand: 'padding:0 4px 16px;font-size:18px;font-weight:700;overflow-wrap:break-word',
  logo: 'max-height:40px;max-width:200px;margin-right:12px;border:0;vertical-align:middle',
  card: `padding:28px 24px 12px;background:${PALETTE.card};border:1px solid ${PALETTE.line};border-radius:16px;overflow-wrap:break-word`,
  heading: 'margin:0 0 20px;font-size:22px;line-height:1.3',
  paragraph: 'margin:0 0 16px',
  facts: `width:100%;margin:0 0 20px;table-layout:fixed;border-collapse:collapse;border-top:1px solid ${PALETTE.line};font:15px/1.4 ${FONT}`,
  label: `width:42%;padding:9px 12px 9px 0;border-bottom:1px solid ${PALETTE.line};color:${PALETTE.soft};font-weight:400;text-align:left;vertical-align:top`,
  value: `padding:9px 0;border-bottom:1px solid ${PALETTE.line};font-weight:600;text-align:right;vertical-align:top`,
  button:
    'display:inline-block;margin:4px 0 8px;padding:12px 24px;border-radius:10px;font-weight:600;text-decoration:none',
};

const LABELLED = /^([^:]{1,80}?)\s?: (.+)$/;

const joined = (parts: Content[], separator: Content): Content[] =>
  parts.flatMap((part, index) => (index ? [separator, part] : [part]));

/** Only our own addresses become links, so that nobody can plant one in a name. */
function linked(text: string, [url, ...others]: string[]): Content {
  if (!url) return text;
  const around = text.split(url).map((part) => linked(part, others));
  return joined(around, html`<a href="${url}">${url}</a>`);
}

function factsTable(lines: string[]): Html {
  const rows = lines.map((line) => {
    const [, label, value] = LABELLED.exec(line) ?? [];
    return html`<tr>
      <th scope="row" style="${STYLE.label}">${label}</th>
      <td style="${STYLE.value}">${value}</td>
    </tr>`;
  });
  return html`<table style="${STYLE.facts}">
    ${rows}
  </table>`;
}

/** A link alone is a button, "Label: link" is that label linked, and lines of "Label: value" are a table. */
function paragraph(text: string, variables: Variables, { brand, wording }: Look): Html {
  const { pay_url, portal_url, invoice_url, terms_url } = variables;
  const labelled = [portal_url, invoice_url, terms_url].filter(Boolean);
  const urls = [pay_url, ...labelled].filter((url) => url && text.includes(url));
  const lines = text.split(/\r?\n/);
  if (lines.length > 1 && urls.length === 0 && lines.every((line) => LABELLED.test(line)))
    return factsTable(lines);

  const action = text === pay_url ? 'pay' : text === portal_url && 'portal';
  const colors = `background:${brand.color};color:${brand.onColor}`;
  const button =
    text &&
    action &&
    html`<a href="${text}" style="${STYLE.button};${colors}">${wording.buttons[action]}</a>`;
  const prose = lines.map((line) => {
    const [, label, url = ''] = LABELLED.exec(line) ?? [];
    if (!labelled.includes(url)) return linked(line, urls);
    return html`<a href="${url}" style="color:${brand.ink};line-height:1.9">${label}</a>`;
  });
  return html`<p style="${STYLE.paragraph}">${button || joined(prose, html`<br />`)}</p>`;
}

export const testBanner = ({ test }: Wording): Html => html`<p style="${STYLE.test}">${test.warning}</p>`;

/** Sets a plain-text message as an HTML one. */
export function layOut(subject: string, text: string, variables: Variables, look: Look): string {
  const { logoUrl } = look.brand;
  const paragraphs = text.trim().split(/(?:\r?\n){2,}/);
  return html`<!doctype html>
    <html lang="${look.wording.language}">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${subject}</title>
      </head>
      <body style="${STYLE.page}">
        <div style="${STYLE.margins}">
          <table role="presentation" align="center" style="${STYLE.column}">
            <tr>
              <td style="${STYLE.brand}">
                ${logoUrl && html`<img src="${logoUrl}" alt="" height="40" style="${STYLE.logo}" />`}
                <span style="vertical-align:middle">${variables.business_name}</span>
              </td>
            </tr>
            <tr>
              <td style="${STYLE.card}">
                <h1 style="${STYLE.heading}">${subject}</h1>
                ${paragraphs.map((one) => paragraph(one.trim(), variables, look))}
              </td>
            </tr>
          </table>
        </div>
      </body>
    </html>`.markup;
}
