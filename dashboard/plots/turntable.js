// The browser's half of turntable.py. It runs whenever the plot gets a new size.

const DEGREES_A_PIXEL = 0.5
const DEGREES_A_KEY = 10
const KEYS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}

export default ({angles}, plot) => {
  const area = Bokeh.index.find_one(plot)?.canvas_view.events_el
  angles.change.emit()
  // The cursor shows that the listeners are there already.
  if (!area || area.style.cursor) return
  let pointer = null
  let before = null
  let moved = false

  function turnBy(right, down) {
    const {turn, tilt} = angles.data
    turn[0] = ((turn[0] + right) % 360 + 540) % 360 - 180
    tilt[0] = Math.max(-90, Math.min(90, tilt[0] + down))
    moved = true
    angles.change.emit()
  }

  // Only now does the server hear of it.
  function release() {
    const {turn: [turn], tilt: [tilt]} = angles.data
    if (moved) angles.data = {turn: [Math.round(turn)], tilt: [Math.round(tilt)], released: [Date.now()]}
    pointer = null
    moved = false
  }

  area.setAttribute("aria-label", "Turn with the arrow keys")
  // An upright swipe scrolls the page, unless the card fills it.
  Object.assign(area.style, {touchAction: "var(--swipes, pan-y)", cursor: "grab"})
  area.addEventListener("pointerdown", (event) => {
    pointer = event.isPrimary ? event : null
    before = [angles.data.turn[0], angles.data.tilt[0]]
  })
  area.addEventListener("pointercancel", () => {
    turnBy(before[0] - angles.data.turn[0], before[1] - angles.data.tilt[0])
    moved = false
  })
  area.addEventListener("pointermove", (event) => {
    if (pointer?.pointerId !== event.pointerId || !event.buttons) return
    turnBy(DEGREES_A_PIXEL * (event.clientX - pointer.clientX), DEGREES_A_PIXEL * (event.clientY - pointer.clientY))
    pointer = event
  })
  area.addEventListener("keydown", (event) => {
    if (!KEYS[event.key] || event.altKey || event.metaKey) return
    event.preventDefault()
    turnBy(...KEYS[event.key].map((sign) => sign * DEGREES_A_KEY))
  })
  for (const type of ["pointerup", "keyup"]) area.addEventListener(type, release)
}
