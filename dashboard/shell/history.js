// Keeps the address bar and the browser's history in step with the server's choices.

// Moves of a slider, a vertex or the wheel this close together are one step of Undo.
const DRAG_MS = 700
// Browsers refuse a flood of address changes.
const REPLACE_MS = 120

let lastMove = -Infinity
let dragHasStep = false
let lastCorrection = null
let timer = null

function moved() {
  if (performance.now() - lastMove > DRAG_MS) dragHasStep = false
  lastMove = performance.now()
}

const isSlider = (event) => event.composedPath()[0].type === "range"
addEventListener("input", (event) => isSlider(event) ? moved() : lastMove = -Infinity, true)
addEventListener("pointermove", (event) => event.buttons && moved(), true)
addEventListener("wheel", moved, {capture: true, passive: true})
addEventListener("pointerdown", () => { lastMove = -Infinity }, true)
// A click that no pointer made comes from a screen reader.
addEventListener("click", ({detail}) => { if (!detail) lastMove = -Infinity }, true)
addEventListener("keydown", (event) => { if (!isSlider(event)) lastMove = -Infinity }, true)
addEventListener("popstate", () => { clearTimeout(timer); timer = null; lastMove = -Infinity })

const depth = () => history.state?.depth ?? 0
if (!history.state) sessionStorage.setItem("deepest", 0)

let replacement = null
function replace() {
  clearTimeout(timer)
  timer = null
  history.replaceState({depth: depth()}, "", replacement)
}

const steps = {
  canUndo: () => depth() > 0,
  canRedo: () => depth() < Number(sessionStorage.getItem("deepest")),
  undo() {
    if (timer) replace()
    if (this.canUndo()) history.back()
  },
  redo() { if (this.canRedo()) history.forward() },
  record({address, title, correction}) {
    const url = location.pathname + address
    const corrects = String(correction) !== lastCorrection
    // However late a busy server answers, the answer belongs to the drag until other input comes.
    const dragging = lastMove > -Infinity
    lastCorrection = String(correction)
    if (corrects || (dragging && dragHasStep)) {
      replacement = url
      corrects ? replace() : timer ??= setTimeout(replace, REPLACE_MS)
    } else {
      if (timer) replace()
      if (url !== location.pathname + location.search + location.hash) {
        history.pushState({depth: depth() + 1}, "", url)
        sessionStorage.setItem("deepest", depth())
        dragHasStep = dragging
      }
    }
    document.title = `${title} – fracsolver`
  },
}
