// The value under the pointer, from the rasters and cells of a plot.

const tooltip = make("div", document.body, {id: "tooltip", role: "tooltip", hidden: ""})
const inDigits = (value, digits) => String(Number(value.toPrecision(digits))).replace("-", "−")

// The index of the cell that holds the point, or NaN.
function cellAt({kind, extent, columns: {x, y, values}}, point) {
  const [column, row] = point.map((place, axis) => {
    const count = values.sides[1 - axis]
    const index = kind === "Cells" ? [x, y][axis].findIndex((edge) => edge > place) - 1
      : Math.floor(count * (place - extent[axis]) / (extent[axis + 2] - extent[axis]))
    return index >= 0 && index < count ? index : NaN
  })
  return row * values.sides[1] + column
}

function readingAt(marks, point, span, name) {
  for (const mark of marks.filter(({columns}) => columns.values).reverse()) {
    const cell = cellAt(mark, point)
    const [value, read, stderr] = ["values", "read", "stderr"].map((key) => mark.columns[key]?.[cell])
    if (!Number.isFinite(value)) continue
    // Far from the origin, as on a map, a place needs more digits.
    const place = point.map((at, axis) => inDigits(at - mark.origin[axis], 3 + Math.max(0, Math.ceil(Math.log10(Math.abs(at) / span)))))
    const error = Number.isFinite(stderr) ? ` ± ${inDigits(stderr, 2)}` : ""
    const shown = read === undefined ? [] : [`shown: ${inDigits(value, 3)}`]
    return [`at (${place.join(", ")})`, `${mark.name === "around" ? "g" : name}: ${inDigits(read ?? value, 5)}${error}`, ...shown].join("\n")
  }
}

function showTooltip(text, pointer) {
  tooltip.hidden = !text
  if (!text) return
  tooltip.textContent = text
  const left = Math.min(pointer.clientX + 14, innerWidth - tooltip.offsetWidth - 4)
  tooltip.style.translate = `${left}px ${pointer.clientY - tooltip.offsetHeight - 10}px`
}
