// The browser's half of header.py.

const page = document.documentElement
const KEYS_HINT = "Space pauses and goes on · R restarts · Ctrl+Z undoes · Point at any control to read what it does"

const ASK_AGAIN_MS = 1000
// Another of the server's processes may have room.
const RELOAD_MS = 20_000

let serversAddress = null

// The server learns the link only this way. A proxy refuses long headers, where Bokeh would put it.
async function sendLink(kind = "link") {
  const here = () => location.search + location.hash
  const address = here()
  const whole = await withOutline(address, serversAddress)
  if (address === here()) tell(kind, whole + (isReturning && !serversAddress ? "&returning" : ""))
}

function showCover([heading, text]) {
  const cover = document.getElementById("loading")
  cover.querySelector("h1").textContent = heading
  cover.querySelector("p").textContent = text
  cover.querySelector(".late")?.remove()
}

function addButton(parent, label, hint, onclick) {
  const button = Object.assign(document.createElement("button"), {textContent: label, title: hint, onclick})
  parent.append(button)
  return button
}

function explainWhatIsPointedAt() {
  const line = document.getElementById("hint")
  const explain = (event) => {
    const explained = event.composedPath().find((node) => node instanceof Element && node.title)
    line.textContent = explained?.title ?? KEYS_HINT
  }
  line.textContent = KEYS_HINT
  // Moves inside one shadow tree raise no pointerover outside it, hence pointermove.
  for (const type of ["pointermove", "pointerdown", "keyup"]) document.addEventListener(type, explain)
}

function listenForKeys() {
  // A control reached with Tab keeps its own keys; one that was merely clicked does not.
  let tabbing = false
  document.addEventListener("pointerdown", () => { tabbing = false }, true)
  const listen = (event) => {
    tabbing ||= event.key === "Tab"
    const key = event.key?.toLowerCase()
    const [target] = event.composedPath()
    if (!(target instanceof Element) || event.altKey) return
    const typing = target.matches("textarea, input:not([type=range], [type=checkbox], [type=file])")
    if (event.ctrlKey || event.metaKey) {
      // In a box with unsent typing, the browser's own undo applies.
      if ((key !== "z" && key !== "y") || target.dataset.typing || event.type !== "keydown") return
      event.preventDefault()
      return key === "y" || event.shiftKey ? steps.redo() : steps.undo()
    }
    if (key !== " " && key !== "r") return
    const operating = tabbing && target.matches(key === " " ? "button, select, input, summary" : "select")
    if (typing || operating) return
    event.preventDefault()
    if (event.type === "keydown" && !event.repeat) tell("key", key)
  }
  document.addEventListener("keydown", listen)
  document.addEventListener("keyup", listen)
}

function addTabs(el, tabs) {
  const strip = el.appendChild(document.createElement("div"))
  strip.setAttribute("aria-label", "Views")
  strip.setAttribute("role", "tablist")
  const buttons = tabs.map(([slug, title, hint], index) => {
    const button = addButton(strip, title, hint, () => tell("tab", slug))
    button.setAttribute("role", "tab")
    button.onkeydown = ({key}) => {
      const move = {ArrowLeft: -1, ArrowRight: 1}[key]
      const next = move && buttons.at((index + move) % tabs.length)
      if (next) { next.focus(); next.click() }
    }
    return button
  })
  return (open) => buttons.forEach((button, index) => {
    button.setAttribute("aria-selected", tabs[index][0] === open)
    button.tabIndex = tabs[index][0] === open ? 0 : -1
  })
}

// Returns the function that shows each later state of the header.
function addHeader(tabs) {
  const el = styled(document.getElementById("header"), "header")
  const selectTab = addTabs(el, tabs)
  const tools = el.appendChild(document.createElement("div"))
  const undo = addButton(tools, "↶", "Undo the last change. Key: Ctrl+Z, or Back.", () => steps.undo())
  const redo = addButton(tools, "↷", "Redo it. Key: Ctrl+Shift+Z, or Forward.", () => steps.redo())
  undo.setAttribute("aria-label", "Undo")
  redo.setAttribute("aria-label", "Redo")
  addButton(tools, "Controls", "Show or fold away the controls.", () => {
    const folded = getComputedStyle(document.querySelector("aside")).visibility === "hidden"
    page.dataset.controls = folded ? "shown" : "folded"
    // On a phone the controls leave room for little more than one plot.
    if (folded && innerWidth <= 700) [...cards.values()][0]?.element.scrollIntoView({block: "start"})
  })
  const present = addButton(tools, "Present", "Large type, with the controls folded away.", () => {
    delete page.dataset.controls
    tell("presenting", present.getAttribute("aria-pressed") !== "true")
  })
  const dark = addButton(tools, "Dark", "Switch between light and dark.", () => {
    page.dataset.theme = page.dataset.theme === "dark" ? "light" : "dark"
    localStorage.setItem("theme", page.dataset.theme)
    dark.setAttribute("aria-pressed", page.dataset.theme === "dark")
    redrawPlots()
  })
  dark.setAttribute("aria-pressed", page.dataset.theme === "dark")


  const stored = new Set()
  function show(spec) {
    const {tab, presenting = false, waiting, address, store = {}} = spec
    for (const key of Object.keys(store).filter((key) => !stored.has(key))) {
      stored.add(key)
      storeOutline(key, store[key]).then(() => true, () => false).then((done) => tell("stored", [key, done]))
    }
    selectTab(tab)
    page.dataset.tab = tab
    present.setAttribute("aria-pressed", presenting)
    // A link from a lecture must not open in projector type on a phone.
    const isLarge = presenting && Math.min(screen.width, screen.height) > 500
    if (page.hasAttribute("data-presenting") !== isLarge) redrawPlots()
    page.toggleAttribute("data-presenting", isLarge)
    if (waiting) {
      showCover(waiting.notice)
      if (waiting.full && performance.now() > RELOAD_MS) location.reload()
      else setTimeout(sendLink, ASK_AGAIN_MS)
    } else if (address !== undefined) {
      serversAddress = address
      steps.record(spec)
      if (unansweredEdits.length) tell("edits", unansweredEdits.splice(0))
    }
    showUndo()
  }

  function showUndo() {
    undo.disabled = !steps.canUndo()
    redo.disabled = !steps.canRedo()
  }

  addEventListener("popstate", showUndo)
  return show
}

let showHeader = null
drawers.header = (spec) => (showHeader ??= addHeader(spec.tabs))(spec)
addEventListener("document_ready", () => sendLink())
addEventListener("received", ({detail}) => {
  if (!detail.parts.cards) return
  document.getElementById("loading")?.remove()
  setTimeout(() => loadMathJax(), 1000)
})
addEventListener("popstate", ({state}) => steps.wasDropped() || sendLink(state ? "history" : "link"))
if (isReturning) showCover(["", "Loading…"])
explainWhatIsPointedAt()
listenForKeys()
