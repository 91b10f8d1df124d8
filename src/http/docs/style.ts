import { Html } from '../../platform/markup/html';

export const STYLE = new Html(`<style>
:root {
  color-scheme: light dark;
  --page: #fff; --panel: #f5f8f6; --line: #e0e7e3; --text: #18241f; --quiet: #5a6a63;
  --accent: #156b4a; --get: #1f5fb0; --warn: #9a4d00; --danger: #b3261e;
  --mono: ui-monospace, SFMono-Regular, Menlo, Consolas, monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #111714; --panel: #18211d; --line: #2a3731; --text: #e3ece7; --quiet: #9bada4;
    --accent: #6cd3a5; --get: #8ab8f5; --warn: #f0b36b; --danger: #f59a93;
  }
}
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--text); font: 15px/1.55 system-ui, sans-serif; }
a { color: var(--accent); text-decoration: none; }
a:hover { text-decoration: underline; }
summary { cursor: pointer; }
code { padding: 1px 5px; border: 1px solid var(--line); border-radius: 5px; background: var(--panel); font: 0.85em var(--mono); }

nav { padding: 20px; border-bottom: 1px solid var(--line); background: var(--panel); font-size: 14px; columns: 2; }
nav a, nav summary { display: flex; align-items: baseline; gap: 6px; padding: 4px 8px; border-radius: 6px; color: inherit; }
nav a:hover, nav summary:hover { background: var(--line); text-decoration: none; }
nav details[open] summary { color: var(--accent); font-weight: 600; }
nav details a { padding-left: 16px; color: var(--quiet); font-size: 13px; break-inside: avoid; }
nav .brand { margin-bottom: 12px; color: var(--accent); font-size: 18px; font-weight: 700; column-span: all; }
nav .method { flex: 0 0 42px; font-size: 10px; }

main { max-width: 1240px; padding: 12px 20px 80px; overflow-wrap: anywhere; }
main > p, section > p { max-width: 72ch; }
section > p { color: var(--quiet); }
h1 { font-size: 34px; letter-spacing: -0.02em; }
h2 { margin: 72px 0 8px; font-size: 26px; letter-spacing: -0.01em; }
h3 { margin: 0 0 8px; font-size: 18px; }
h3 a { color: inherit; }
h4 { margin: 22px 0 6px; color: var(--quiet); font-size: 12px; letter-spacing: 0.06em; text-transform: uppercase; }
h4 + p { margin-top: 0; }
article { display: grid; grid-template-columns: minmax(0, 1fr); gap: 20px 44px; margin-top: 32px; padding-top: 32px; border-top: 1px solid var(--line); }
.address { margin: 0; font: 13px var(--mono); }
.aside { margin: 6px 0 0; color: var(--quiet); font-size: 14px; }
.method { color: var(--accent); font: 700 12px var(--mono); text-transform: uppercase; }
.method.get { color: var(--get); }
.method.patch { color: var(--warn); }
.method.delete { color: var(--danger); }

.fields { margin: 0; padding: 0; list-style: none; font-size: 14px; }
.fields li { padding: 8px 0; border-top: 1px solid var(--line); }
.fields b { margin-right: 4px; font: 600 13px var(--mono); }
.fields small { color: var(--quiet); }
.fields em { margin-left: 4px; color: var(--warn); font-size: 12px; font-style: normal; }
.fields p { margin: 3px 0 0; }
main details { margin-top: 6px; padding: 4px 12px; border: 1px solid var(--line); border-radius: 8px; font-size: 13px; }
main details[open] > summary { margin-bottom: 4px; }

figure { margin: 0 0 14px; border-radius: 10px; background: #15231d; color: #dbe7e1; overflow: hidden; }
figcaption { padding: 7px 16px; background: #1f332a; color: #a9c2b6; font-size: 12px; }
pre { max-height: 380px; margin: 0; padding: 14px 16px; overflow: auto; font: 12.5px/1.55 var(--mono); }
pre .key { color: #9fcbff; }
pre .string { color: #9be3bd; }

@media (min-width: 860px) {
  nav { position: fixed; inset: 0 auto 0 0; width: 270px; overflow-y: auto; border: 0; border-right: 1px solid var(--line); columns: auto; }
  main { margin-left: 270px; padding: 24px 48px 120px; }
}
@media (min-width: 1180px) {
  article { grid-template-columns: repeat(2, minmax(0, 1fr)); }
  .samples { position: sticky; top: 20px; align-self: start; }
}
</style>`);
