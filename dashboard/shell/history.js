// Keeps the address bar and the browser's history in step with the server's choices.

// One drag is one step of Undo. So are turns of the wheel, or a slider's keys, this close together.
const DRAG_MS = 700
// Browsers refuse a flood of address changes.
const REPLACE_MS = 120

let lastMove = -Infinity
let dragHasStep = false
let lastCorrection = null
let lastTakenBack = 0
let timer = null
let isPressed = false
let isDropping = false

function moved() {
  if (lastMove === -Infinity || (!isPressed && performance.now() - lastMove > DRAG_MS)) dragHasStep = false
  lastMove = performance.now()
}

const isSlider = (event) => event.composedPath()[0].type === "range"
addEventListener("input", (event) => isSlider(event) ? moved() : lastMove = -Infinity, true)
addEventListener("pointermove", (event) => event.buttons && moved(), true)
addEventListener("wheel", moved, {capture: true, passive: true})
addEventListener("pointerdown", () => { lastMove = -Infinity; isPressed = true }, true)
// The browser cancels the pointer of a finger that moves a slider, but not its touch.
for (const type of ["mouseup", "touchend"]) addEventListener(type, () => { isPressed = false }, true)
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
  history.replaceState({...history.state, depth: depth()}, "", replacement)
}

const steps = {
  canUndo: () => depth() > 0,
  canRedo: () => depth() < Number(sessionStorage.getItem("deepest")),
  undo() {
    if (timer) replace()
    if (this.canUndo()) history.back()
  },
  redo() { if (this.canRedo()) history.forward() },
  // Whether the newest move through the history only dropped a step, and so changes nothing.
  wasDropped: () => isDropping && !(isDropping = false),
  record({address, title, correction, takenBack}) {
    const url = location.pathname + address
    const here = () => location.pathname + location.search + location.hash
    const isTakenBack = takenBack !== lastTakenBack
    const corrects = isTakenBack || String(correction) !== lastCorrection
    lastTakenBack = takenBack
    // However late a busy server answers, the answer belongs to the drag until other input comes.
    const dragging = lastMove > -Infinity
    lastCorrection = String(correction)
    if (isTakenBack && url === history.state?.before) {
      // Replaced, this step would repeat the one before it, and Undo would seem dead.
      clearTimeout(timer)
      isDropping = true
      sessionStorage.setItem("deepest", depth() - 1)
      history.back()
    } else if (corrects || (dragging && dragHasStep)) {
      replacement = url
      corrects ? replace() : timer ??= setTimeout(replace, REPLACE_MS)
    } else {
      if (timer) replace()
      if (url !== here() && !isDropping) {
        history.pushState({depth: depth() + 1, before: here()}, "", url)
        sessionStorage.setItem("deepest", depth())
        dragHasStep = dragging
      }
    }
    document.title = `${title} – fracsolver`
  },
}
