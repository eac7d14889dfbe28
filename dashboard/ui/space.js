// Things in space as flat marks, as plots/marks.py and plots/space.py make them for a file.

const DEGREES_A_PIXEL = 0.5
const DEGREES_A_KEY = 10
const TURN_KEYS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}
const SLICE_PIXELS = 400

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2]

// The directions in space that point right, up and at the viewer.
function basisOf(angles) {
  const [turn, tilt] = angles.map((angle) => angle * Math.PI / 180)
  const [c, s, lean, rise] = [Math.cos(turn), Math.sin(turn), Math.sin(tilt), Math.cos(tilt)]
  return [[c, -s, 0], [lean * s, lean * c, rise], [-rise * s, -rise * c, lean]]
}

function projected({mark, columns: {z}}, basis) {
  const {x: x1, y: x2} = mark.columns
  const [x, y] = basis.map(([a, b, c]) => Float64Array.from(z, (x3, i) => a * x1[i] + b * x2[i] + c * x3))
  return {...mark, columns: {...mark.columns, x, y}}
}

// The facets that face the viewer on one side of the slice, from back to front.
function cutawayHalf({columns: {triangles, above}, axes, shades, lamp}, basis, isNear) {
  const along = (to) => Float32Array.from({length: 3 * above.length},
    (_, i) => to[0] * triangles[3 * i] + to[1] * triangles[3 * i + 1] + to[2] * triangles[3 * i + 2])
  const [x, y, z] = basis.map(along)
  const facets = []
  for (let i = 0; i < x.length; i += 3) {
    if ((Boolean(above[i / 3]) === basis[2][axes[2]] > 0) !== isNear) continue
    const [u, v] = [i + 1, i + 2].map((k) => [x[k] - x[i], y[k] - y[i], z[k] - z[i]])
    const normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]]
    if (!(normal[2] > 0)) continue
    const light = Math.max(dot(normal, lamp) / Math.sqrt(dot(normal, normal)), 0)
    facets.push({i, colour: shades[Math.round(light * (shades.length - 1))], nearness: z[i] + z[i + 1] + z[i + 2]})
  }
  facets.sort((a, b) => a.nearness - b.nearness)
  const [xs, ys] = [x, y].map((all) => facets.map(({i}) => all.subarray(i, i + 3)))
  return {kind: "Facets", isNear, columns: {xs, ys, colour: facets.map(({colour}) => colour)}}
}

// Bokeh cannot shear an image, so each pixel of the screen looks up its pixel of the slice.
function cutawaySlice({axes, corner, sides}, picture, [right, up]) {
  const [[a, b], [c, d]] = [right, up].map((to) => [0, 1].map((k) => to[axes[k]] * sides[k]))
  const area = a * d - b * c
  const [left, bottom] = [Math.min(a, 0) + Math.min(b, 0), Math.min(c, 0) + Math.min(d, 0)]
  const [width, height] = [Math.abs(a) + Math.abs(b), Math.abs(c) + Math.abs(d)]
  const [rows, columns] = picture.sides
  const values = new picture.constructor(SLICE_PIXELS ** 2).fill(NaN)
  values.sides = [SLICE_PIXELS, SLICE_PIXELS]
  for (let j = 0; j < SLICE_PIXELS; j++) {
    for (let i = 0; i < SLICE_PIXELS; i++) {
      const x = left + (i + 0.5) * width / SLICE_PIXELS, y = bottom + (j + 0.5) * height / SLICE_PIXELS
      const s = (d * x - b * y) / area, t = (a * y - c * x) / area
      if (s >= 0 && s < 1 && t >= 0 && t < 1) values[j * SLICE_PIXELS + i] = picture[Math.floor(t * rows) * columns + Math.floor(s * columns)]
    }
  }
  const [x0, y0] = [dot(right, corner) + left, dot(up, corner) + bottom]
  return {kind: "Raster", alpha: 1, extent: [x0, y0, x0 + width, y0 + height], columns: {values}}
}

// Dragging turns the plot in the browser alone. The server hears of it on release.
function listenForTurns(area, plot) {
  let pointer, before, moved
  function turnBy(right, down) {
    const [turn, tilt] = plot.angles
    plot.angles = [((turn + right) % 360 + 540) % 360 - 180, Math.max(-90, Math.min(90, tilt + down))]
    moved = true
    plot.drawSoon()
  }
  function release() {
    if (moved) plot.report("turn", plot.angles.map(Math.round))
    pointer = moved = null
  }
  const listeners = {
    pointerdown(event) { [pointer, before] = [event.isPrimary ? event : null, plot.angles] },
    pointercancel() {
      turnBy(before[0] - plot.angles[0], before[1] - plot.angles[1])
      moved = false
    },
    pointermove(event) {
      if (pointer?.pointerId !== event.pointerId || !event.buttons) return
      turnBy(DEGREES_A_PIXEL * (event.clientX - pointer.clientX), DEGREES_A_PIXEL * (event.clientY - pointer.clientY))
      pointer = event
    },
    keydown(event) {
      if (!TURN_KEYS[event.key] || event.altKey || event.metaKey) return
      event.preventDefault()
      turnBy(...TURN_KEYS[event.key].map((sign) => sign * DEGREES_A_KEY))
    },
    pointerup: release,
    keyup: release,
  }
  for (const [type, listener] of Object.entries(listeners)) area.addEventListener(type, listener)
  area.setAttribute("aria-label", "Turn with the arrow keys")
  // An upright swipe scrolls the page, unless the card fills it.
  Object.assign(area.style, {touchAction: "var(--swipes, pan-y)", cursor: "grab"})
}
