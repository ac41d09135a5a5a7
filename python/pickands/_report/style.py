"""The page's style sheet: for a wide screen, a narrow one, and paper."""

#: A table that is wider than the page has a shadow at its edge until it is scrolled to the end.
STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff;
  max-width: 58rem; margin: 0 auto; padding: .75rem 1rem 3rem; overflow-wrap: anywhere }
h1 { font-size: 1.5em; line-height: 1.25; margin: .3em 0 .1em }
h2 { font-size: 1.15em; margin: 1.9em 0 .6em; border-bottom: 1px solid #ccc }
section:first-of-type h2 { margin-top: .8em }
p { margin: .6em 0 }
header p, nav, figcaption { color: #555; font-size: .9em }
header p { margin: 0 }
nav { margin-top: 1em }
nav a { color: #005a8f; margin-right: 1em; display: inline-block }
.lead, .caution { margin: .6em 0; border-left: 4px solid; print-color-adjust: exact }
.lead { background: #eef5fa; border-color: #0072b2; padding: .2em .9em; font-weight: 600 }
.lead p { margin: .35em 0 }
.caution { background: #fdf3e1; border-color: #d55e00; padding: .5em .9em .5em 1.9em }
li + li { margin-top: .25em }
.limits { color: #555; white-space: nowrap }
dl { display: grid; grid-template-columns: fit-content(35%) minmax(0, 1fr); gap: .2em 1.5em;
  margin: .6em 0 }
dl div { display: grid; grid-column: span 2; grid-template-columns: subgrid }
dt { color: #555 }
dd { margin: 0 }
.scroll { overflow-x: auto; margin: .6em 0;
  background: linear-gradient(#fff, #fff) right / 1rem 100% no-repeat local,
    linear-gradient(to left, #999, #fff) right / 1rem 100% no-repeat }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; overflow-wrap: normal }
th, td { padding: .15em .7em; text-align: right; border-bottom: 1px solid #e3e3e3 }
th { border-color: #888; vertical-align: bottom }
th:first-child, td:first-child { padding-left: 0 }
td:not(.text, :has(.limits)), time { white-space: nowrap }
.text { text-align: left }
.figures { display: flex; flex-wrap: wrap; gap: 1em 3%; margin-top: 1em }
figure { margin: 0; width: 48.5%; break-inside: avoid }
figure.wide { width: 75% }
img { width: 100%; height: auto; display: block }
pre { white-space: pre-wrap; background: #f4f4f4; padding: .75em; font-size: .9em }
.signatures { display: none }
@page { margin: 16mm 16mm 18mm;
  @bottom-right { content: "Page " counter(page) " of " counter(pages); font: 8pt sans-serif } }
@media print {
  body { font-size: 9.5pt; max-width: none; padding: 0 }
  nav { display: none }
  h2, p:has(+ .scroll, + dl, + pre) { break-after: avoid }
  p, tr, dl div, pre, li, .lead, .short { break-inside: avoid }
  .scroll { overflow: visible; background: none }
  .signatures { display: grid; grid-template-columns: 3fr 3fr 2fr; gap: 2.6em 1.5em;
    margin-top: 3.6em; break-inside: avoid; break-before: avoid; color: #555; font-size: .85em }
  .signatures span { border-top: 1px solid #555 }
}
@media screen and (max-width: 44rem) {
  dl { column-gap: .7em; font-size: .9em }
  table { font-size: .8em }
  th, td { padding: .2em .3em }
  th { font-weight: 400; color: #555 }
  .limits { display: block; white-space: normal; min-width: 7em }
  figure, figure.wide { width: 100% }
}
"""
