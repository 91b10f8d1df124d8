import Mustache from 'mustache';
import type { Schemas } from './perennial';

const LAYOUT = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>Fernhill Notes</title>
<style>
  body { max-width: 44rem; margin: 8vh auto; padding: 0 1rem; background: #f4f5f7; color: #1a1f27; font: 1rem/1.5 system-ui, sans-serif }
  h2 { margin: 0 } strong { font-size: 2rem } form { margin-block: .75rem 0 }
  .cards { display: grid; grid-template-columns: repeat(auto-fit, minmax(16rem, 1fr)); gap: 1rem; margin-block: 1.5rem }
  section { padding: 1.5rem; border: 1px solid #e0e3e8; border-radius: 1rem; background: #fff }
  button { width: 100%; padding: .7rem; border: 1px solid #4338ca; border-radius: .6rem; background: #4338ca; color: #fff; font: inherit; cursor: pointer }
  .quiet { background: #fff; color: #4338ca }
</style>
<main><h1>Fernhill Notes</h1>{{> content}}</main>
</html>`;

const PRICING = `<p>An example shop. Try the coupon FERN20, and an address in Germany for VAT.</p>
<div class="cards">{{#prices}}
  <section>
    <h2>{{name}}</h2>
    <p><strong>€{{euros}}</strong> a seat each month, plus tax</p>
    <form method="post" action="/buy/{{id}}"><button>Choose {{name}}</button></form>
  </section>
{{/prices}}</div>
{{#known}}<form method="post" action="/billing"><button class="quiet">Manage billing</button></form>{{/known}}`;

const ACCOUNT = `<div class="cards">
  <section>
    <h2>You have access</h2>
    <p>Seats: {{seats}}.{{#overdue}} Your last payment failed.{{/overdue}}</p>
    <form method="post" action="/billing"><button>Manage billing</button></form>
  </section>
  <section>
    <h2>Skip ahead</h2>
    <form method="post" action="/skip/good"><button class="quiet">To the period's end</button></form>
    <form method="post" action="/skip/declined"><button class="quiet">To a renewal that fails</button></form>
  </section>
</div>`;

export function pricingPage(prices: Schemas['Price'][], known: boolean): string {
  const shown = prices.map((price) => ({ ...price, euros: Number(price.unit_amount) / 100 }));
  return Mustache.render(LAYOUT, { prices: shown, known }, { content: PRICING });
}

export const accountPage = ({ lines, status }: Schemas['Subscription']): string =>
  Mustache.render(
    LAYOUT,
    { seats: lines?.[0]?.quantity, overdue: status === 'past_due' },
    { content: ACCOUNT },
  );
