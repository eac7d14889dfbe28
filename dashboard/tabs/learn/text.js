// The browser's half of LessonText: typesets the mathematics, keeps the current step in view,
// and reports presses of buttons and of a presenter's keys.

function render({el, spec, send, on}) {
  const article = el.appendChild(document.createElement("article"))
  article.tabIndex = 0
  let shown = {}

  function typeset(html) {
    const {tex2svg} = Bokeh.require("models/text/mathjax/index")
    article.innerHTML = html
    for (const math of article.querySelectorAll(".math")) {
      math.setAttribute("role", "math")
      math.setAttribute("aria-label", math.textContent)
      math.replaceChildren(tex2svg(math.textContent, {display: math.tagName === "DIV"}))
      math.firstChild.setAttribute("aria-hidden", true)
      // A line must not break between a formula and its comma.
      const next = math.nextSibling
      if (next?.nodeType === Node.TEXT_NODE && /^[.,;:?)]/.test(next.data)) {
        math.append(next.data[0])
        next.deleteData(0, 1)
      }
    }
  }

  const stepElement = () => article.querySelector(`[data-button="${shown.step - 1}"]`)
    ?? (shown.step ? article.querySelector("details") : null)

  // The text that leads up to a button stays in view above it.
  function scrollToStep() {
    const element = stepElement()
    if (!element) return article.scrollTo(0, 0)
    const [frame, own, block] = [article, element, element.closest("p") ?? element].map(
      (each) => each.getBoundingClientRect())
    const margin = parseFloat(getComputedStyle(article).fontSize) / 2
    const [least, most] = [block.bottom - frame.bottom + margin, own.top - frame.top - margin]
    article.scrollBy(0, Math.min(least, most))
  }

  let clicked = null
  function show() {
    const {html = "", step = 0} = spec()
    if (html !== shown.html) typeset(html)
    shown = {html, step}
    const [current, answer] = [stepElement(), article.querySelector("details")]
    for (const button of article.querySelectorAll("[data-button]")) {
      button.setAttribute("aria-current", button === current)
    }
    // The text must not move under the pointer.
    if (clicked && clicked === current) return
    clicked = null
    if (answer) answer.open = answer.contains(current)
    scrollToStep()
  }

  article.onclick = ({target}) => {
    const pressed = target.closest("[data-button]")
    if (!pressed) return
    clicked = pressed
    send(Number(pressed.dataset.button))
  }
  // Also while a list or a slider has the focus: a presenter's clicker cannot move it away.
  document.addEventListener("keydown", (event) => {
    const modified = event.ctrlKey || event.metaKey || event.altKey || event.shiftKey
    if (!["PageDown", "PageUp"].includes(event.key) || modified || !article.clientHeight) return
    event.preventDefault()
    clicked = null
    if (!event.repeat) send(event.key)
  })
  // In a presentation the banner lies below the text, and a warning there takes room from it.
  const banner = document.querySelector("main > .banner")
  const sizes = new ResizeObserver(() => {
    el.host.style.setProperty("--banner-height", `${banner.offsetHeight}px`)
    const {bottom} = article.getBoundingClientRect()
    if (shown.step && (!clicked || clicked.getBoundingClientRect().bottom > bottom)) scrollToStep()
  })
  for (const element of [banner, article]) sizes.observe(element)
  on("spec", show)
  show()
}
