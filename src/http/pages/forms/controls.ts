import { html, type Content, type Html } from '../../../platform/markup/html';

export interface Control {
  name: string;
  label: string;
  value?: string;
  /** Said beside the label of one that may stay empty. */
  optional?: string | false;
  fault?: string | false;
  half?: boolean;
  /** Its other attributes. */
  more?: Content;
}

/** A control with its label, and what is wrong with it. `draw` is given the attributes that tie them together. */
export function labelled(control: Control, draw: (attributes: Html) => Content): Html {
  const { name, label, optional, fault, half, more } = control;
  const invalid = fault && html`aria-invalid="true" aria-describedby="${name}-fault" autofocus`;
  return html`<div class="${half && 'half'}">
    <label for="${name}">${label} ${optional && html`<small>(${optional})</small>`}</label>
    ${draw(html`id="${name}" name="${name}" ${invalid} ${more}`)}
    ${fault && html`<p class="fault" id="${name}-fault">${fault}</p>`}
  </div>`;
}

export const input = (control: Control): Html =>
  labelled(control, (attributes) => html`<input ${attributes} value="${control.value}" />`);

/** Not `type="email"`, with which browsers refuse or rewrite addresses that are not plain ASCII. */
export const EMAIL_INPUT = html`inputmode="email" autocomplete="email" autocapitalize="none"
spellcheck="false"`;
