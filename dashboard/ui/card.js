// The fields in a card's head that act on the card itself, in the browser alone.

function cardOf(box) {
  const form = box.getRootNode().host
  return form.getRootNode().host?.getRootNode().host
}

function enlargeButton(box) {
  const button = box.appendChild(document.createElement("button"))
  let plot = null

  // On a touch screen a swipe scrolls the page, unless the plot fills it.
  function allowPanning(allowed) {
    const pan = plot?.toolbar.tools.find((tool) => tool.type === "PanTool")
    if (pan && matchMedia("(pointer: coarse)").matches) pan.active = allowed
  }

  function setEnlarged(enlarged) {
    const card = cardOf(box)
    card.toggleAttribute("data-enlarged", enlarged)
    // Bokeh takes a fixed element for a hidden one. So it is placed in the page itself instead.
    for (let node = card; (node = node.parentElement ?? node.getRootNode().host);) {
      node.style.position = enlarged ? "static" : ""
    }
    showState(enlarged)
    // Bokeh misses the new size if a parent's has changed by less than a pixel.
    Bokeh.index.find_one(plot)?.compute_layout()
  }

  function showState(enlarged) {
    button.textContent = enlarged ? "✕" : "⤢"
    button.setAttribute("aria-label", enlarged ? "Shrink" : "Enlarge")
    allowPanning(enlarged)
    if (enlarged) addEventListener("keydown", shrinkOnEscape)
    else removeEventListener("keydown", shrinkOnEscape)
  }

  const shrinkOnEscape = ({key}) => key === "Escape" && setEnlarged(false)
  button.onclick = () => setEnlarged(!cardOf(box).hasAttribute("data-enlarged"))

  return async (field) => {
    // The plot may be drawn after the head of its card.
    let view
    while (!(view = Bokeh.index.find_one_by_id(field.value)) || !cardOf(box)) {
      await new Promise(requestAnimationFrame)
      if (!box.isConnected) return
    }
    view.canvas_view.el.setAttribute("role", "img")
    view.canvas_view.el.setAttribute("aria-label", field.label)
    if (plot) return
    plot = view.model
    showState(false)
  }
}

function menu(box, send) {
  const [button, list] = ["button", "div"].map((tag) => box.appendChild(document.createElement(tag)))
  list.popover = "auto"
  button.popoverTargetElement = list
  list.onbeforetoggle = () => {
    dispatchEvent(new Event("menu-opens"))
    const {right, bottom} = button.getBoundingClientRect()
    list.style.inset = `${Math.min(bottom + 2, innerHeight - 40 * list.children.length - 10)}px ${innerWidth - right}px auto auto`
  }
  return (field) => {
    button.textContent = field.label
    list.replaceChildren(...field.options.map(([value, textContent]) => {
      const onclick = () => { list.hidePopover(); send(value) }
      return Object.assign(document.createElement("button"), {textContent, onclick})
    }))
  }
}
