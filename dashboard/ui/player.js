// Plays the films that the browser holds. The field's value is the moment at which they stand, or
// none while they play. All plots and readouts follow `film.moment`.

const MOMENT_MS = 60
// Playing keeps a slow browser busy, so after an edit the old film makes way for the new one.
const REST_AFTER_EDIT_MS = 600
const film = {moment: 0, due: 0}

function player(box, send, signal) {
  const [button, range, label] = ["button", "input", "span"].map((tag) => make(tag, box))
  range.type = "range"
  range.setAttribute("aria-label", "Time")
  let field, playing

  function show(moment) {
    film.moment = range.value = moment
    label.textContent = field.options[moment][1]
    range.setAttribute("aria-valuetext", label.textContent)
    dispatchEvent(new Event("moment"))
  }

  function advance(now) {
    if (!playing || !box.isConnected) return playing = false
    if (now >= film.due) {
      film.due = Math.max(film.due + MOMENT_MS, now)
      show((film.moment + 1) % field.options.length)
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
    send(film.moment)
  }

  button.onclick = () => { if (playing) stop(); else { setPlaying(true); send(null) } }
  range.oninput = () => { show(Number(range.value)); stop() }
  // A saved figure must show the moment that the visitor sees.
  addEventListener("menu-opens", () => playing && stop(), {signal})

  return (given) => {
    const first = !field
    field = given
    range.max = field.options.length - 1
    // A film that does not play by itself stands where there is something to see.
    const stands = first && matchMedia("(prefers-reduced-motion)").matches
    show(field.value ?? (stands ? field.options.length >> 2 : first ? 0 : film.moment))
    setPlaying(field.value == null && !stands)
  }
}
