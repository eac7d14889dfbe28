// The browser's half of LessonText: typesets the mathematics, and reports presses of buttons.

function render({el, spec, send, on}) {
  const article = el.appendChild(document.createElement("article"))

  function show() {
    const {tex2svg} = Bokeh.require("models/text/mathjax/index")
    article.innerHTML = spec().html ?? ""
    for (const math of article.querySelectorAll(".math")) {
      math.setAttribute("role", "math")
      math.setAttribute("aria-label", math.textContent)
      math.replaceChildren(tex2svg(math.textContent, {display: math.tagName === "DIV"}))
      // A line must not break between a formula and its comma.
      const next = math.nextSibling
      if (next?.nodeType === Node.TEXT_NODE && /^[.,;:?)]/.test(next.data)) {
        math.append(next.data[0])
        next.deleteData(0, 1)
      }
    }
    article.scrollTop = 0
  }

  article.onclick = ({target}) => {
    const pressed = target.closest("[data-button]")
    if (!pressed) return
    for (const button of article.querySelectorAll("[data-button]")) {
      button.setAttribute("aria-current", button === pressed)
    }
    send(Number(pressed.dataset.button))
  }
  on("spec", show)
  show()
}
