// The browser's half of cutaway.py, which draws the same for a saved figure.

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2]

function paintFacets({facets, plane, body, glass, shades, lamp}, basis) {
  const {x1, x2, x3, above} = facets.data
  const [x, y, z] = basis.map(([a, b, c]) => Float32Array.from(x1, (_, i) => a * x1[i] + b * x2[i] + c * x3[i]))
  const fromAbove = basis[2][plane.data.axis[2]] > 0
  const halves = [[], []]
  for (let i = 0; i < x.length; i += 3) {
    const [u, v] = [i + 1, i + 2].map((k) => [x[k] - x[i], y[k] - y[i], z[k] - z[i]])
    const normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]]
    if (!(normal[2] > 0)) continue
    const light = Math.max(dot(normal, lamp) / Math.sqrt(dot(normal, normal)), 0)
    const colour = shades[Math.round(light * (shades.length - 1))]
    halves[+(Boolean(above[i]) === fromAbove)].push({i, colour, nearness: z[i] + z[i + 1] + z[i + 2]})
  }
  halves.forEach((half, isNear) => {
    half.sort((a, b) => a.nearness - b.nearness)
    const [xs, ys] = [x, y].map((all) => half.map(({i}) => all.subarray(i, i + 3)))
    ;(isNear ? glass : body).data = {xs, ys, colour: half.map(({colour}) => colour)}
  })
}

// Bokeh cannot shear an image, so each pixel of the screen looks up its pixel of the slice.
function paintSlice({pictures, row, plane, slice, pixels}, [right, up]) {
  const picture = pictures.data.image[pictures.data.image.length > 1 ? row.group : 0]
  const {axis, corner, side} = plane.data
  const [[a, b], [c, d]] = [right, up].map((to) => [0, 1].map((k) => to[axis[k]] * side[k]))
  const area = a * d - b * c
  if (!picture || !area) return slice.data = {image: [], x: [], y: [], dw: [], dh: []}
  const [left, bottom] = [Math.min(a, 0) + Math.min(b, 0), Math.min(c, 0) + Math.min(d, 0)]
  const [dw, dh] = [Math.abs(a) + Math.abs(b), Math.abs(c) + Math.abs(d)]
  const [rows, columns] = picture.shape
  const values = new Float64Array(pixels * pixels).fill(NaN)
  for (let j = 0; j < pixels; j++) {
    for (let i = 0; i < pixels; i++) {
      const x = left + (i + 0.5) * dw / pixels, y = bottom + (j + 0.5) * dh / pixels
      const s = (d * x - b * y) / area, t = (a * y - c * x) / area
      if (s >= 0 && s < 1 && t >= 0 && t < 1) values[j * pixels + i] = picture[Math.floor(t * rows) * columns + Math.floor(s * columns)]
    }
  }
  const image = Bokeh.require("core/util/ndarray").ndarray(values, {dtype: "float64", shape: [pixels, pixels]})
  slice.data = {image: [image], x: [dot(right, corner) + left], y: [dot(up, corner) + bottom], dw: [dw], dh: [dh]}
}

let waiting = false
let facetsAreStale = true

export default (args, changed) => {
  facetsAreStale ||= changed !== args.pictures && changed !== args.row
  if (waiting) return
  waiting = true
  requestAnimationFrame(() => {
    waiting = false
    if (facetsAreStale) paintFacets(args, basisOf(args.angles))
    facetsAreStale = false
    paintSlice(args, basisOf(args.angles))
  })
}
