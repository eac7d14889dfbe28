// A live Bokeh plot of a PlotSpec. It is built once, and later only its changed marks are refilled.

// A mark holds its arrays from now on, whatever the channel drops.
function withColumns(mark) {
  if (!mark) return mark
  const columns = Object.fromEntries(Object.entries(mark.data).map(([key, name]) => [key, arrays.get(name)]))
  const {frames, picture, mark: inner, ...own} = mark
  const id = JSON.stringify(own)
  return {...own, id, columns, frames: frames?.map(withColumns), picture: withColumns(picture), mark: withColumns(inner)}
}

const atMoment = (mark) => mark?.frames?.[Math.min(film.moment, mark.frames.length - 1)] ?? mark
const titlePen = make("canvas").getContext("2d")

class LivePlot {
  // `report(event, value)` tells the server of a click, a zoom, a turn or a polygon's vertices.
  constructor(element, report) {
    Object.assign(this, {element, report, zoom: null, layers: new Map()})
    this.legend = make("div", element, {class: "legend"})
    this.canvas = make("div", element, {class: "canvas", role: "img"})
    this.canvas.onpointermove = this.canvas.onpointerdown = (event) => this.point(event)
    this.canvas.onpointerleave = () => this.point(null)
  }

  setCard(card) {
    if (String(card.angles) !== String(this.card?.angles)) this.angles = card.angles
    this.card = card
    this.drawSoon()
  }

  setSpec(spec) {
    this.spec = spec && {...spec, marks: spec.marks.map(withColumns)}
    if (spec?.scale) this.spec.colours = arrays.get(spec.scale.palette)
    this.drawSoon()
  }

  drawSoon() {
    this.isDue ||= !queueMicrotask(() => { this.isDue = false; this.draw() })
  }

  draw() {
    const {spec, card} = this
    if (!spec) return this.clear()
    const handles = spec.marks.find(({kind}) => kind === "Handles")
    const frameOf = ({log, visible, whole, ticks}) => [log, visible, whole, ticks]
    const {theme, presenting} = document.documentElement.dataset
    const built = JSON.stringify([card.name, frameOf(spec.x), frameOf(spec.y), spec.equal, spec.grid, spec.scale?.log,
      spec.scale?.visible, !card.angles, card.zooms === null, handles?.serial, theme, presenting])
    if (built !== this.built) this.build(handles)
    this.built = built
    this.figure.xaxis.axis_label = spec.x.label
    this.figure.yaxis.axis_label = spec.y.label
    if (spec.scale) this.showScale(spec)
    // A zoom lasts until the plot asks for other limits, unless those only follow that zoom.
    const asked = JSON.stringify([spec.x.limits, spec.y.limits, spec.x.log, spec.y.log])
    if (asked !== this.asked && !card.zooms) this.setZoom(null)
    this.asked = asked
    this.fit()
    this.showMarks()
    this.showLegend()
    if (this.pointer) this.point(this.pointer)
  }

  clear() {
    const doc = this.figure?.document
    this.shown?.finally(() => {
      doc.clear()
      Bokeh.documents.splice(Bokeh.documents.indexOf(doc), 1)
    })
    this.canvas.replaceChildren()
    this.legend.replaceChildren()
    this.layers.clear()
    if (this.pointer) this.point(null)
    this.figure = this.view = this.shown = this.built = this.palette = this.labels = null
  }

  lettering(prefix) {
    const style = {color: this.css("--label"), font: "system-ui, sans-serif", font_size: `${this.size}px`, font_style: "normal"}
    return Object.fromEntries(Object.entries(style).map(([name, value]) => [`${prefix}text_${name}`, value]))
  }

  css(name) { return getComputedStyle(document.documentElement).getPropertyValue(name).trim() }

  build(handles) {
    this.clear()
    const {spec, card} = this
    const {Models} = Bokeh
    this.size = parseFloat(this.css("--size")) > 14 ? 16 : 12
    const [x_range, y_range] = [spec.x, spec.y].map(({shown: [start, end]}) => new Models.Range1d({start, end}))
    // A curve that is solved again for a zoom gets its heights from the new result.
    const dimensions = (this.zoomsAcross = card.zooms !== null && !spec.equal) ? "width" : "both"
    this.tools = {pan: new Models.PanTool({dimensions}), wheel: new Models.WheelZoomTool({dimensions, zoom_on_axis: !spec.equal})}
    const figure = this.figure = Bokeh.Plotting.figure({
      name: card.name, x_range, y_range, sizing_mode: "stretch_both", toolbar_location: null, title: null,
      tools: card.angles ? [this.tools.wheel] : Object.values(this.tools),
      x_axis_type: spec.x.log ? "log" : "linear", y_axis_type: spec.y.log ? "log" : "linear",
      background_fill_color: null, border_fill_color: null, outline_line_color: spec.x.visible ? this.css("--faint") : null,
      js_event_callbacks: handles ? {} : {
        tap: [({x, y}) => this.card.clicks && this.report("click", [x, y])],
        rangesupdate: [() => this.zoom && this.card.zooms !== null && this.report("zoom", this.zoom)],
      },
      // Fixed margins keep the frame still while the labels of the ticks change.
      min_border_left: spec.y.visible ? 5.2 * this.size : 5, min_border_right: spec.scale?.visible ? 7 * this.size : 12,
    })
    for (const [axis, grid, own] of [[figure.below[0], figure.center[0], spec.x], [figure.left[0], figure.center[1], spec.y]]) {
      axis.setv({
        ...ticksOf(own), ...this.lettering("axis_label_"), ...this.lettering("major_label_"), visible: own.visible,
        axis_line_color: null, major_tick_line_color: "#7b8494", minor_tick_line_color: null, major_tick_in: 0, major_tick_out: 4,
        major_label_policy: new Models.NoOverlap({min_distance: 5}),
      })
      grid.setv({ticker: axis.ticker, visible: spec.grid, grid_line_color: this.css("--faint"), grid_line_alpha: 0.6})
    }
    if (spec.scale) {
      this.mapper = new Models[spec.scale.log ? "LogColorMapper" : "LinearColorMapper"]({palette: ["#000"], nan_color: "transparent"})
      this.bar = new Models.ColorBar({
        color_mapper: this.mapper, width: 10, padding: 4, title_standoff: 6, visible: spec.scale.visible,
        background_fill_color: null, major_tick_line_color: null, ...this.lettering("title_"), ...this.lettering("major_label_"),
      })
      figure.add_layout(this.bar, "right")
    }
    if (handles) this.addEditor(handles)
    this.setEnlarged(this.isEnlarged)
    for (const range of [x_range, y_range]) range.change.connect(() => this.isFitting || this.setZoom(this.box()))
    for (const side of ["inner_width", "inner_height"]) figure.properties[side].change.connect(() => this.drawSoon())
    const doc = new (Bokeh.require("document").Document)()
    doc.add_root(figure)
    // Their view would outlive the plot.
    doc.config.notifications = null
    doc.idle.connect(() => setTimeout(() => loadMathJax(), 100))
    this.shown = Bokeh.require("embed/standalone").add_document_standalone(doc, make("div", this.canvas)).then((views) => {
      if (figure !== this.figure) return
      this.view = views.get(figure)
      if (card.angles) listenForTurns(this.view.canvas_view.events_el, this)
      this.drawSoon()
    })
  }

  addEditor(handles) {
    const {Models} = Bokeh
    const columns = {x: [...handles.columns.x], y: [...handles.columns.y]}
    const {renderer, source} = this.refill(handles.name, "", () => ({...handles, columns}))
    const glyph = new Models.Patch({...fieldsOf("x", "y"), fill_color: handles.fill, fill_alpha: 0.1, line_color: handles.fill, line_width: 2})
    this.editor = [new Models.GlyphRenderer({glyph, data_source: source}), renderer]
    const tool = new Models.PointDrawTool({renderers: [renderer], add: handles.adds, num_objects: 200})
    this.figure.add_tools(tool)
    this.figure.toolbar.setv({active_drag: tool, active_tap: tool})
    source.properties.data.change.connect(() => this.report("vertices", ["x", "y"].map((axis) => [...source.get(axis)])))
  }

  // On a touch screen a swipe scrolls the page, and over a curve so does the wheel.
  setEnlarged(isEnlarged) {
    this.isEnlarged = isEnlarged
    if (!this.figure) return
    const {toolbar} = this.figure
    const pans = isEnlarged || !matchMedia("(pointer: coarse)").matches
    toolbar.active_scroll = isEnlarged || this.spec.equal || this.zoomsAcross ? this.tools.wheel : null
    if (toolbar.active_tap?.type !== "PointDrawTool") toolbar.active_drag = pans && !this.card.angles ? this.tools.pan : null
  }

  box() {
    const {x_range: x, y_range: y} = this.figure
    return [x.start, y.start, x.end, y.end]
  }

  setZoom(box) {
    this.zoom = box
    this.element.parentElement.toggleAttribute("data-zoomed", Boolean(box))
  }

  endZoom() {
    this.setZoom(null)
    if (this.card.zooms !== null) this.report("zoom", null)
    this.drawSoon()
  }

  frameSides() {
    const {width, height} = this.view?.frame.bbox ?? {}
    return width > 0 && height > 0 ? [width, height] : null
  }

  fit() {
    const {spec, zoom, figure} = this
    let [x, y] = [spec.x, spec.y].map(({shown}, axis) => zoom && !(axis && this.zoomsAcross) ? [zoom[axis], zoom[axis + 2]] : shown)
    const sides = this.frameSides()
    if (spec.equal && sides) {
      const scale = Math.max((x[1] - x[0]) / sides[0], (y[1] - y[0]) / sides[1]) * (zoom ? 1 : 1.04)
      ;[x, y] = [x, y].map(([low, high], axis) => [-1, 1].map((sign) => (low + high + sign * scale * sides[axis]) / 2))
    }
    this.isFitting = true
    for (const [range, [start, end]] of [[figure.x_range, x], [figure.y_range, y]]) {
      if (Math.abs(range.start - start) + Math.abs(range.end - end) > 1e-9 * (end - start) || spec.y.log) range.setv({start, end})
    }
    this.isFitting = false
  }

  showScale({scale: {low, high, label}, colours}) {
    if (colours !== this.palette) this.mapper.palette = Array.from(colours, (rgb) => `#${rgb.toString(16).padStart(6, "0")}`)
    this.palette = colours
    // Bokeh makes no room for tick labels that have grown longer unless it is told to.
    if (String(high).length > String(this.mapper.high).length && String(high).length > 4) setTimeout(() => this.view?.request_layout(true), 100)
    this.mapper.setv({low, high})
    this.bar.title = label
  }

  // Titles shrink where they would touch their neighbours.
  fittingSize({columns: {x}, texts, baseline}) {
    const [sides, [x0, , x1]] = [this.frameSides(), this.box()]
    if (!sides || baseline !== "bottom" || !texts.length) return this.size
    titlePen.font = `${this.size}px system-ui`
    const widest = Math.max(...texts.map((words) => titlePen.measureText(words).width))
    const room = Math.min(2 * Math.abs(x[0] - x0), x[1] > x[0] ? x[1] - x[0] : Infinity) * sides[0] / (x1 - x0) - 8
    return Math.max(8, Math.floor(this.size * Math.min(1, room / widest)))
  }

  // Each flat mark as its name, an id that changes when it does, and a function that makes it.
  flatMarks() {
    const basis = this.angles && basisOf(this.angles)
    return this.spec.marks.map(atMoment).flatMap((mark, index) => {
      const name = mark.name || `${mark.kind} ${index}`
      if (mark.kind === "InSpace") return [[name, mark.id + mark.mark.id + this.angles, () => projected(mark, basis)]]
      if (mark.kind === "Handles") return []
      if (mark.kind !== "Cutaway") return [[name, mark.id + (mark.texts ? this.fittingSize(mark) : ""), () => mark]]
      const [id, picture] = [mark.id + this.angles, atMoment(mark.picture)]
      const slice = picture ? [["slice", id + picture.id, () => cutawaySlice(mark, picture.columns.values, basis)]] : []
      return [["body", id, () => cutawayHalf(mark, basis, false)], ...slice, ["glass", id, () => cutawayHalf(mark, basis, true)]]
    })
  }

  refill(name, id, make) {
    const old = this.layers.get(name)
    if (old?.id === id) return old
    const mark = make()
    const [kind, properties, data] = GLYPHS[mark.kind](mark, this)
    const style = JSON.stringify([kind, properties], (key, value) => value === this.mapper ? "mapper" : value)
    if (old?.style === style) {
      old.source.data = data
      return Object.assign(old, {id})
    }
    const source = new Bokeh.Models.ColumnDataSource({name: `${this.card.name}.${name}`, data})
    const glyph = new Bokeh.Models[kind](properties)
    const renderer = new Bokeh.Models.GlyphRenderer({glyph, data_source: source, nonselection_glyph: null})
    return this.layers.set(name, {id, style, source, renderer}).get(name)
  }

  showMarks() {
    const seen = new Set()
    const renderers = this.flatMarks().map(([name, id, make], index) => {
      const key = seen.has(name) ? `${name} ${index}` : name
      seen.add(key)
      return this.refill(key, id, make).renderer
    })
    for (const name of this.layers.keys()) if (!seen.has(name)) this.layers.delete(name)
    if (this.figure.toolbar.active_tap?.type === "PointDrawTool") renderers.push(...this.editor)
    const before = this.figure.renderers
    if (before.length !== renderers.length || renderers.some((each, i) => each !== before[i])) this.figure.renderers = renderers
  }

  showLegend() {
    const marks = this.spec.marks.map((mark) => mark.mark ?? atMoment(mark)).filter(({label}) => label)
    const labels = JSON.stringify(marks.map(({label, colour}) => [label, colour]))
    if (labels === this.labels) return
    this.labels = labels
    this.legend.replaceChildren(...[...new Set(marks.map(({label}) => label))].map((label) => {
      const [entry, svg] = [make("span"), document.createElementNS("http://www.w3.org/2000/svg", "svg")]
      svg.setAttribute("viewBox", "0 0 18 14")
      svg.append(...marks.filter((mark) => mark.label === label).map(sampleOf))
      entry.append(svg, label)
      return entry
    }))
  }

  point(pointer) {
    this.pointer = pointer
    if (!pointer || !this.view || !this.card.reads) return showTooltip()
    const {frame, canvas_view} = this.view
    const {left, top} = canvas_view.el.getBoundingClientRect()
    const [across, down] = [pointer.clientX - left, pointer.clientY - top]
    const [x0, , x1] = this.box()
    const place = [frame.x_scale.invert(across), frame.y_scale.invert(down)]
    const isOver = frame.bbox.contains(across, down)
    showTooltip(isOver && readingAt(this.spec.marks.map(atMoment), place, x1 - x0, this.card.reads), pointer)
  }
}
