// The two charts, drawn with plotly.js.

const RoleColours = { Rate: "rate", Result: "result", Qam: "qam", Start: "start", Other: "muted", Promotion: "result", Rollback: "rollback", Fault: "bad" };
const MarkSymbols = { Promotion: "triangle-up", Rollback: "triangle-down", Fault: "x" };
const Config = { displayModeBar: false, doubleClick: "reset", showTips: false };
const Dashes = ["dash", "dot", "dashdot"];
const Transparent = "rgba(0,0,0,0)";

const style = () => getComputedStyle(document.documentElement);
const colour = name => style().getPropertyValue(`--${name}`).trim();
const rem = count => count * parseFloat(style().fontSize);
const faded = (hex, alpha) => `rgba(${[1, 3, 5].map(at => parseInt(hex.slice(at, at + 2), 16))},${alpha})`;
const everySecond = (pairs, first) => pairs.filter((_, n) => n % 2 === first);

// Plotly reads tags in its labels.
const plain = text => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

// Plotly knows no time zones, so it is given the local time as if it were UTC.
const localTime = seconds => new Date(seconds * 1000 - new Date(seconds * 1000).getTimezoneOffset() * 60000).toISOString().slice(0, -1);

function axis(title, more) {
  return { title: { text: plain(title), standoff: rem(.4), font: { size: rem(.9) } }, gridcolor: colour("grid"), gridwidth: Math.max(1, rem(.06)), zeroline: false, ticklabelstandoff: Math.round(rem(.3)), automargin: true, exponentformat: "none", ...more };
}

function layout(element, more) {
  return {
    width: element.clientWidth,
    height: element.clientHeight,
    separators: ".\u202F",
    paper_bgcolor: Transparent,
    plot_bgcolor: Transparent,
    font: { family: style().fontFamily, size: rem(.85), color: colour("muted") },
    hoverlabel: { bgcolor: colour("card"), bordercolor: colour("edge"), font: { color: colour("text"), size: rem(.85) }, namelength: -1 },
    margin: { l: rem(3.6), r: rem(.6), t: rem(.3), b: rem(2.9) },
    ...more,
  };
}

// Thousands of SVG markers would take a tenth of a second to redraw. A picture under the axes takes next to nothing.
function cloudImage(cloud, reach, pixels) {
  const canvas = Object.assign(document.createElement("canvas"), { width: pixels, height: pixels });
  const pen = canvas.getContext("2d");
  pen.fillStyle = faded(colour("rate"), .5);
  for (let n = 0; n < cloud.length; n += 2) {
    pen.beginPath();
    pen.arc(pixels * (1 + cloud[n] / reach) / 2, pixels * (1 - cloud[n + 1] / reach) / 2, pixels / 330, 0, 2 * Math.PI);
    pen.fill();
  }

  return { source: canvas.toDataURL(), xref: "x", yref: "y", x: -reach, y: reach, sizex: 2 * reach, sizey: 2 * reach, sizing: "stretch", layer: "below" };
}

/** @param past The history up to the slider, or null for the latest points over their cloud. */
export function drawPlane(element, { plane, started }, past) {
  const { points, sizes } = past ? past.at(-1) : plane;
  const size = rem(points.length > 128 ? .38 : .58);

  // In steps, so that the axes stand still, and never on a tick, whose labels would meet in the corner.
  const reach = Math.ceil(4 * Math.max(plane.reach, 1.05 * Math.max(0, ...points.map(Math.abs))) - .5) / 4 + .125;
  const paths = { x: [], y: [], mode: "lines", line: { color: faded(colour("rate"), .6), width: rem(.08) }, hoverinfo: "skip" };
  const steps = (past ?? []).filter((_, n) => n % Math.ceil(past.length / 60) === 0 || n === past.length - 1);
  for (let n = 0; past && n < points.length; n += 2) {
    paths.x.push(...steps.map(step => step.points[n]), null);
    paths.y.push(...steps.map(step => step.points[n + 1]), null);
  }

  const sent = {
    x: everySecond(points, 0),
    y: everySecond(points, 1),
    mode: "markers",
    marker: {
      color: colour("points"),
      size: sizes?.map(share => share * size) ?? size,
      opacity: 1,
      line: { color: colour("card"), width: rem(.07) },
    },
    hovertemplate: "Point %{pointNumber}: %{x:.3f}, %{y:.3f}<extra></extra>",
  };
  const square = { range: [-reach, reach], constrain: "domain", dtick: reach > 3 ? undefined : .5 };
  const pixels = Math.min(1400, Math.round(Math.max(300, element.clientHeight * devicePixelRatio)));
  return Plotly.react(element, [paths, sent], layout(element, {
    showlegend: false,
    uirevision: started,
    xaxis: axis("In-phase", structuredClone(square)),
    yaxis: axis("Quadrature", { ...square, scaleanchor: "x" }),
    images: past || plane.cloud.length === 0 ? [] : [cloudImage(plane.cloud, reach, pixels)],
  }), Config);
}

/** @param isGuided Whether a faint line joins dots, as it may in training, where the link is meant to stand still. */
function traces(curve, byClock, isGuided, more) {
  const x = byClock ? curve.seconds.map(localTime) : curve.iterations;
  const tint = colour(RoleColours[curve.role]);
  const shared = { x, name: plain(curve.name), uid: curve.name.replace(/\W/g, ""), legendgroup: curve.name, visible: curve.isExtra ? "legendonly" : true, ...more };
  const marks = curve.role in MarkSymbols;
  const line = {
    ...shared,
    y: curve.mean,
    mode: !curve.isDots ? "lines" : isGuided && !marks ? "lines+markers" : "markers",
    line: { color: curve.isDots ? faded(tint, .45) : tint, width: rem(x.length > 150 ? .1 : .14) },
    marker: { color: tint, size: rem(marks ? (x.length > 50 ? .5 : .8) : .6), symbol: MarkSymbols[curve.role] ?? (curve.role === "Qam" ? "square" : "circle"), line: { color: colour("card"), width: rem(.05) } },
    yhoverformat: ".3f",
  };
  const edge = { ...shared, mode: "lines", line: { width: 0, simplify: false }, showlegend: false, hoverinfo: "skip" };
  return !curve.low ? [line] : [
    { ...edge, uid: `${shared.uid}High`, y: curve.high },
    { ...edge, uid: `${shared.uid}Low`, y: curve.low, fill: "tonexty", fillcolor: faded(tint, .25), line: { width: 1, color: faded(tint, .45), simplify: false } },
    line,
  ];
}

/** @param marked The iteration that the slider stands at, or null. */
export function drawRates(element, { rates, link: { trend, range }, started }, byClock, marked) {
  const first = rates.curves[0];
  const isTraining = rates.curves.some(curve => curve.role === "Result");
  const ends = first ? [0, -1].map(at => byClock ? localTime(first.seconds.at(at)) : first.iterations.at(at)) : [];
  const levels = rates.levels.map((level, n) => ({
    x: ends,
    y: [level.bits, level.bits],
    name: plain(level.name),
    mode: "lines",
    line: { color: colour(RoleColours[level.role]), width: rem(.13), dash: Dashes[rates.levels.slice(0, n).filter(other => other.role === level.role).length] },
    hoverinfo: "skip",
  }));
  const below = trend ? traces({ ...trend, role: "Start" }, byClock, isTraining, { yaxis: "y2", showlegend: false }) : [];
  const markedAt = marked === null || !first ? null : !byClock ? marked : localTime(first.seconds.at(first.iterations.findIndex(iteration => iteration >= marked)));
  const last = first?.iterations.at(-1) ?? 0;
  return Plotly.react(element, [...rates.curves.flatMap(curve => traces(curve, byClock, isTraining)), ...levels, ...below], layout(element, {
    uirevision: `${started} ${byClock}`,
    hovermode: "x unified",
    showlegend: true,

    // Hung from the top of the chart. Standing on the axes, it is left among the curves when the margins change.
    legend: { orientation: "h", x: 0, y: 1, yref: "container", yanchor: "top", traceorder: "normal", font: { color: colour("text") } },
    xaxis: axis(byClock ? "Local time" : "Iteration", { type: byClock ? "date" : "linear", anchor: trend ? "y2" : "y", visible: !!first, dtick: !byClock && last < 8 ? 1 : undefined }),
    yaxis: axis(rates.label, { range: [...rates.range], domain: [trend ? .27 : 0, 1], visible: !!first }),
    ...trend && { yaxis2: axis(trend.name.length > 12 ? "" : trend.name, { domain: [0, .2], nticks: 4, range: [...range] }) },
    annotations: !first ? [{ text: "No iteration has been logged.", showarrow: false, xref: "paper", yref: "paper" }]
      : trend?.name.length > 12 ? [{ text: plain(trend.name), showarrow: false, xref: "paper", yref: "paper", x: 0, y: .2, xanchor: "left", yanchor: "bottom" }] : [],
    shapes: markedAt === null ? [] : [{ type: "line", x0: markedAt, x1: markedAt, yref: "paper", y0: 0, y1: 1, line: { color: colour("points"), width: rem(.1) } }],
  }), Config);
}
