// The browser's half of channel.py. A part of the page has a name such as "form sidebar", and
// `drawers` has a function for the first word of each.

const drawers = {}
const arrays = new Map()
const ARRAY_TYPES = {float32: Float32Array, float64: Float64Array, uint32: Uint32Array}
let messages = null
let sent = 0

// The count makes a repeated message a change.
function tell(kind, value) {
  if (messages) messages.to_server = JSON.stringify({kind, value, count: ++sent})
}

function make(tag, parent, attributes = {}) {
  const element = document.createElement(tag)
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value)
  parent?.append(element)
  return element
}

// An element within `host` to which only this stylesheet of assets/ applies.
const sheets = {}
function styled(host, name, tag = "div") {
  if (!sheets[name]) (sheets[name] = new CSSStyleSheet()).replaceSync(STYLES[name])
  const root = host.attachShadow({mode: "open"})
  root.adoptedStyleSheets = [sheets[name]]
  return make(tag, root)
}

// MathJax is larger than all else together, so it loads after the first picture.
let loadMathJax
const mathJax = new Promise((resolve) => {
  loadMathJax = () => {
    loadMathJax = () => {}
    const src = document.querySelector("script[src]").src.replace("bokeh.min", "bokeh-mathjax.min")
    make("script", document.body, {src}).onload = () => resolve(Bokeh.require("models/text/mathjax/index").tex2svg)
  }
})

function receive() {
  const bytes = messages.to_browser
  let offset = 4
  const take = (length) => bytes.slice(offset, offset += length)
  const message = JSON.parse(new TextDecoder().decode(take(new DataView(bytes).getUint32(0, true))))
  for (const [name, length] of message.arrays) {
    const [, dtype, ...shape] = name.split(" ")
    arrays.set(name, Object.assign(new ARRAY_TYPES[dtype](take(length)), {sides: shape.map(Number)}))
  }
  for (const [name, length] of message.files) {
    const link = make("a", null, {href: URL.createObjectURL(new Blob([take(length)])), download: name})
    link.click()
    setTimeout(() => URL.revokeObjectURL(link.href), 60000)
  }
  const parts = [...message.removed.map((name) => [name, null]), ...Object.entries(message.parts)]
  for (const [name, spec] of parts) {
    const [kind, key] = name.split(" ")
    try { drawers[kind](spec, key) } catch (error) { reportError(error) }
  }
  for (const name of message.dropped) arrays.delete(name)
  dispatchEvent(new CustomEvent("received", {detail: message}))
  if (message.frame === undefined) return
  requestAnimationFrame(() => setTimeout(() => tell("seen", message.frame)))
}

addEventListener("document_ready", ({detail}) => {
  messages = detail
  messages.properties.to_browser.change.connect(receive)
})
