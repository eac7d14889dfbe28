// Plays a film that the browser already holds, by moving a filter over its rows.
// The field's value is the moment at which it stands, or none while it plays.

const MOMENT_MS = 60
// Playing keeps a slow browser busy, so after an edit the old film makes way for the new one.
const REST_AFTER_EDIT_MS = 600

function player(box, send) {
  const [button, range, label] = ["button", "input", "span"].map((tag) => box.appendChild(document.createElement(tag)))
  range.type = "range"
  range.setAttribute("aria-label", "Time")
  let field, playing, due = 0

  function show(moment) {
    const filter = Bokeh.documents[0].get_model_by_id(field.target)
    filter?.setv({group: moment}, {sync: false})
    range.value = moment
    label.textContent = field.options[moment][1]
    range.setAttribute("aria-valuetext", label.textContent)
  }

  function advance(now) {
    if (!playing || !box.isConnected) return playing = false
    if (now >= due && box.offsetParent) {
      due = Math.max(due + MOMENT_MS, now)
      show((Number(range.value) + 1) % field.options.length)
    }
    requestAnimationFrame(advance)
  }

  function setPlaying(wanted) {
    if (wanted && !playing) requestAnimationFrame(advance)
    playing = wanted
    button.textContent = playing ? "Stop" : "Play"
  }

  function stop() {
    setPlaying(false)
    send(Number(range.value))
  }

  button.onclick = () => { if (playing) stop(); else { setPlaying(true); send(null) } }
  range.oninput = () => { show(Number(range.value)); stop() }
  addEventListener("edited", () => { due = performance.now() + REST_AFTER_EDIT_MS })
  // A saved figure must show the moment that the visitor sees.
  addEventListener("menu-opens", () => playing && box.offsetParent && stop())

  return (given) => {
    const first = !field
    field = given
    range.max = field.options.length - 1
    // A film that does not play by itself stands where there is something to see.
    const stands = first && matchMedia("(prefers-reduced-motion)").matches
    show(field.value ?? (stands ? field.options.length >> 2 : first ? 0 : Number(range.value)))
    setPlaying(field.value == null && !stands)
  }
}
