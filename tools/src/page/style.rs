//! The page's style sheet. The colours of the series stay apart for a colour-blind reader.

pub(super) const STYLE: &str = "
:root { color-scheme: light dark; --page: #f4f5f7; --card: #fff; --text: #1b2130; --soft: #5b6475;
  --rule: #e2e5ea; --blue: #1668c8; --orange: #e08a00; --purple: #a8569e; --green: #0a9470;
  --red: #cf3726; --grey: #7d8696; }
@media screen and (prefers-color-scheme: dark) {
  :root { --page: #12151b; --card: #1b2029; --text: #e6e9ef; --soft: #9ba5b6; --rule: #2e3542;
    --blue: #5aa5f7; --orange: #f2ab3c; --purple: #d08bc8; --green: #35c49d; --red: #f4705f; }
}
* { box-sizing: border-box; }
body { margin: 0 auto; padding: 24px;
  max-width: 1240px; background: var(--page); color: var(--text);
  font: 14px/1.45 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 22px; }
h2 { margin: 0 0 8px; font-size: 15px; }
h3 { margin: 0 0 4px; font-size: 13px; }
p { margin: 8px 0 0; }
header p, .note, .empty, summary, th, dt, .tile span { color: var(--soft); }
header p { margin: 2px 0 14px; }
.note, summary, .tile span, .legend { font-size: 12px; }
.empty { padding: 24px 0; text-align: center; }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(160px, 1fr)); gap: 12px;
  margin-bottom: 12px; }
.tile, section, .notice { background: var(--card); border: 1px solid var(--rule);
  border-radius: 8px; }
.tile { padding: 10px 14px; }
.tile > * { display: block; }
.tile b { font-size: 22px; }
.notice { margin: 0 0 8px; padding: 6px 14px; border-left: 4px solid var(--ink); }
main { display: flex; flex-wrap: wrap; gap: 12px; margin-top: 12px; }
section { flex: 1 1 520px; padding: 14px 16px; min-width: 0; break-inside: avoid; }
.wide { flex-basis: 100%; }
.columns { columns: 300px; column-gap: 28px; }
.columns > * { break-inside: avoid; padding-bottom: 12px; }
.blue { --ink: var(--blue); } .orange { --ink: var(--orange); } .purple { --ink: var(--purple); }
.green { --ink: var(--green); } .red { --ink: var(--red); } .grey { --ink: var(--grey); }
.chart { display: block; width: 100%; max-width: 720px; }
text { fill: var(--soft); font-size: 11px; }
text.title { font-size: 12px; text-anchor: middle; }
.grid { stroke: var(--rule); }
.minor { opacity: 0.45; }
.frame { stroke: var(--grey); fill: none; }
polyline, circle.ring { stroke: var(--ink); stroke-width: 1.8; stroke-linejoin: round; fill: none; }
.dashes { stroke-dasharray: 5 3; }
circle, rect { fill: var(--ink); }
.strip { display: block; width: 100%; min-width: 80px; height: 12px; background: var(--page); }
.legend { display: flex; flex-wrap: wrap;
  gap: 2px 14px; margin: 0 0 4px; padding: 0; list-style: none; }
.legend svg { width: 20px; height: 12px; margin-right: 5px; vertical-align: -1px; }
.scroll { overflow: auto; margin-top: 8px; }
section:not(#slowest) .scroll { max-height: 440px; }
table { width: 100%; border-collapse: collapse;
  font-size: 12px; font-variant-numeric: tabular-nums; }
th, td { padding: 3px 6px; text-align: right;
  white-space: nowrap; border-bottom: 1px solid var(--rule); }
th { position: sticky; top: 0; background: var(--card); font-weight: 600; }
.words { text-align: left; }
td.long { white-space: normal; min-width: 10em; }
summary { margin-top: 8px; cursor: pointer; }
dl { display: grid; grid-template-columns: minmax(0, 1fr) minmax(0, 1.2fr);
  gap: 1px 12px; margin: 0;
  font-size: 12px; }
dd { margin: 0; }
@media print { .scroll { max-height: none !important; } }
";
