// Each kind of mark as a Bokeh glyph: its class, its properties and its data.

const fieldsOf = (...names) => Object.fromEntries(names.map((name) => [name, {field: name}]))
const stroke = (mark) => ({line_color: mark.colour, line_alpha: mark.alpha, line_width: mark.width, line_dash: mark.dash})
const EDGES = fieldsOf("left", "right", "bottom", "top")

function painted(mark, {mapper}) {
  const fill_color = mark.columns.fill ? {field: "fill", transform: mapper} : mark.fill
  return {...stroke(mark), fill_color, fill_alpha: mark.fill_alpha}
}

function splitAtGaps({x, y}) {
  const [xs, ys] = [[], []]
  for (let first = 0, end = 0; end < x.length; end++) {
    if (!Number.isNaN(x[end])) continue
    xs.push(x.subarray(first, end))
    ys.push(y.subarray(first, end))
    first = end + 1
  }
  return {xs, ys}
}

const GLYPHS = {
  Line: (mark) => ["Line", {...fieldsOf("x", "y"), ...stroke(mark)}, mark.columns],
  Paths: (mark) => GLYPHS.Line(mark),
  Dots: (mark, plot) => ["Scatter", {...fieldsOf("x", "y"), ...painted(mark, plot), marker: mark.marker, size: mark.size}, mark.columns],
  Handles: (mark, plot) => GLYPHS.Dots(mark, plot),
  Discs: (mark, plot) => ["Circle", {...fieldsOf("x", "y", "radius"), ...painted(mark, plot)}, mark.columns],
  Bars: (mark, plot) => ["Quad", {...EDGES, ...painted(mark, plot)}, mark.columns],

  Shapes(mark, plot) {
    const {x, y, ...others} = mark.columns
    return ["Patches", {...fieldsOf("xs", "ys"), ...painted(mark, plot)}, {...others, ...splitAtGaps(mark.columns)}]
  },

  // The edges close the gaps between neighbours.
  Facets: ({isNear, columns}) => ["Patches", {
    ...fieldsOf("xs", "ys"), fill_color: {field: "colour"}, fill_alpha: isNear ? 0.3 : 1,
    line_color: isNear ? null : {field: "colour"}, line_width: 0.7, line_join: "bevel",
  }, columns],

  Band(mark) {
    const [x, low, high] = ["x", "low", "high"].map((field) => ({field}))
    if (mark.whiskers) return ["Segment", {x0: x, x1: x, y0: low, y1: high, ...stroke(mark)}, mark.columns]
    return ["VArea", {x, y1: low, y2: high, fill_color: mark.colour, fill_alpha: mark.alpha}, mark.columns]
  },

  Rule(mark) {
    const [kind, axis] = mark.upright ? ["VSpan", "x"] : ["HSpan", "y"]
    return [kind, {...fieldsOf(axis), ...stroke(mark)}, {[axis]: [mark.place]}]
  },

  Words: (mark, plot) => ["Text", {
    ...fieldsOf("x", "y", "text"), ...plot.lettering(""), text_font_size: `${plot.fittingSize(mark)}px`,
    text_align: mark.align, text_baseline: mark.baseline, y_offset: mark.baseline === "bottom" ? -3 : 0,
  }, {...mark.columns, text: mark.texts}],

  Raster({columns: {values, ...extras}, extent: [x0, y0, x1, y1], alpha}, {mapper}) {
    const dtype = values instanceof Float32Array ? "float32" : "float64"
    const image = Bokeh.require("core/util/ndarray").ndarray(values.buffer, {dtype, shape: values.sides})
    const row = Object.entries({image, x: x0, y: y0, dw: x1 - x0, dh: y1 - y0, ...extras})
    const data = Object.fromEntries(row.map(([name, cell]) => [name, [cell]]))
    return ["Image", {...fieldsOf("image", "x", "y", "dw", "dh"), color_mapper: mapper, global_alpha: alpha}, data]
  },

  Cells({columns: {x, y, values}}, {mapper}) {
    const across = x.length - 1
    const edge = (edges, index) => Float64Array.from(values, (_, k) => edges[index(k)])
    const [left, right] = [0, 1].map((side) => edge(x, (k) => k % across + side))
    const [bottom, top] = [0, 1].map((side) => edge(y, (k) => Math.floor(k / across) + side))
    const colour = {field: "values", transform: mapper}
    return ["Quad", {...EDGES, fill_color: colour, line_color: colour}, {left, right, bottom, top, values}]
  },
}

// A small picture of a mark, for the legend.
const MARKER_PATHS = {diamond: "M9 1l4 6-4 6-4-6z", x: "M5 3l8 8m0-8l-8 8", inverted_triangle: "M4 3h10l-5 9z"}
function sampleOf(mark) {
  const isDot = mark.kind === "Dots"
  const isArea = !isDot && ("fill" in mark || (mark.kind === "Band" && !mark.whiskers))
  const path = document.createElementNS("http://www.w3.org/2000/svg", "path")
  path.setAttribute("d", isDot ? MARKER_PATHS[mark.marker] ?? "M5 7a4 4 0 1 0 8 0a4 4 0 1 0-8 0" : isArea ? "M1 2h16v10h-16z" : "M0 7h18")
  Object.assign(path.style, {
    fill: ("fill" in mark ? mark.fill : isArea && mark.colour) || "none",
    fillOpacity: mark.fill_alpha ?? mark.alpha,
    stroke: isArea ? "none" : mark.colour ?? "none",
    strokeWidth: mark.width,
    strokeDasharray: {dashed: "5 3", dotted: "2 2"}[mark.dash] ?? "",
  })
  return path
}

// On a short logarithmic axis, Bokeh's own ticks would be evenly spaced.
const LOG_TICKS = `
  const [low, high] = [cb_data.start, cb_data.end].map(Math.log10).sort((a, b) => a - b)
  if (!isFinite(high - low)) return []
  const stride = Math.max(1, Math.ceil((high - low) / 5))
  const digits = high - low > 1.9 ? [1] : high - low > 0.6 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 5, 6, 8]
  const ticks = []
  for (let power = stride * Math.floor(low / stride); power <= high; power += stride) {
    ticks.push(...digits.map((digit) => Number(digit + "e" + power)))
  }
  const shown = ticks.filter((tick) => 10 ** low <= tick && tick <= 10 ** high)
  if (shown.length > 1) return shown
  // Too short for two round numbers, the axis is nearly an even one.
  const step = Number(((10 ** high - 10 ** low) / 4).toPrecision(1))
  const first = Math.ceil(10 ** low / step)
  const even = [0, 1, 2, 3, 4].map((i) => Number(((first + i) * step).toPrecision(12)))
  return [...new Set(even)].filter((tick) => tick <= 10 ** high)`
const LOG_LABEL = `
  if (ticks.every((each) => 1e-3 <= each && each <= 1e4)) return String(tick)
  const [digit, power] = tick.toExponential().split("e").map(Number)
  const raised = [...String(power)].map((sign) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[sign] ?? "⁻").join("")
  return (digit === 1 ? "" : digit + "·") + "10" + raised`

function ticksOf({log, ticks, whole}) {
  const {Models} = Bokeh
  if (ticks) return {ticker: new Models.FixedTicker({ticks: ticks.map(([at]) => at)}), major_label_overrides: new Map(ticks)}
  if (log) return {ticker: new Models.CustomJSTicker({major_code: LOG_TICKS}), formatter: new Models.CustomJSTickFormatter({code: LOG_LABEL})}
  // Map coordinates are shorter in full than as powers of ten.
  const formatter = new Models.BasicTickFormatter({power_limit_high: 8})
  return {ticker: new Models.BasicTicker({desired_num_ticks: 5, min_interval: Number(whole)}), formatter}
}
