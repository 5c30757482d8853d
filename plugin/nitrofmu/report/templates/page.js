"use strict";
const charts = [...document.querySelectorAll(".chart")];
const config = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
  toImageButtonOptions: { scale: 2, filename: "chart" },
};

let following = false;
async function follow(leader, change) {
  if (following || !Object.keys(change).some((key) => key.startsWith("xaxis."))) return;
  const axis = leader.layout.xaxis;
  const update = () => (axis.autorange ? { "xaxis.autorange": true } : { "xaxis.range": [...axis.range] });
  const linked = charts.filter((chart) => chart !== leader && chart.dataset.link === leader.dataset.link);
  following = true;
  await Promise.allSettled(linked.map((chart) => Plotly.relayout(chart, update())));
  following = false;
}

for (const chart of charts) {
  const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
  Plotly.newPlot(chart, data, layout, config);
  if (chart.dataset.link) chart.on("plotly_relayout", (change) => follow(chart, change));
}

// Paper is narrower than a screen, and plotly.js does not redraw for it unasked.
function fit(printing) {
  document.body.classList.toggle("printing", printing);
  for (const chart of charts) Plotly.relayout(chart, { width: printing ? chart.clientWidth : null });
}
addEventListener("beforeprint", () => fit(true));
addEventListener("afterprint", () => fit(false));
