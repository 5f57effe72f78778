// Draws the server's charts with the axes and the traces that the controls ask for.

const BUTTONS = [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]];
const CONFIG = { responsive: true, displaylogo: false, toImageButtonOptions: { filename: "bayesdiode", scale: 3 } };
const magnitudes = (numbers) => numbers.map((number) => (number ? Math.abs(number) : null));

// `setting` gives a control's value by its name. `onRange` is told of a drag across the plot.
export function draw(box, charts, { x, y, setting, onRange }) {
  while (box.children.length > charts.length) {
    Plotly.purge(box.lastChild);
    box.lastChild.remove();
  }
  charts.forEach((chart, place) => {
    const fresh = !box.children[place];
    const plot = box.children[place] ?? box.appendChild(document.createElement("div"));
    const { data, layout } = structuredClone(chart);
    const logX = x === "log";
    const logY = y ? y === "log" : layout.meta.log;
    const shown = data.filter((trace) => Object.entries(trace.meta ?? {}).every(([name, to]) => setting(name) === to));
    for (const trace of shown) {
      if (logX) trace.x = magnitudes(trace.x);
      if (logY && !trace.yaxis) trace.y = magnitudes(trace.y);
    }
    Object.assign(layout.xaxis, logX ? { type: "log" } : { type: "linear", range: layout.meta.bias });
    Object.assign(layout.yaxis, logY ? { type: "log", range: layout.meta.decades } : { type: "linear" });
    if (logY) layout.yaxis.title.text = layout.yaxis.title.text.replace(/^\w+/, "|$&|");
    if (!onRange) layout.uirevision = `${logX} ${logY}`; // A zoom outlives the choice of a rival.
    plot.style.height = `${layout.height}px`;
    const modeBarButtons = onRange ? [["select2d", ...BUTTONS[0]]] : BUTTONS;
    Plotly.react(plot, shown, layout, { ...CONFIG, modeBarButtons });
    if (fresh && onRange) plot.on("plotly_selected", (drag) => drag?.range && onRange(drag.range.x));
  });
}
