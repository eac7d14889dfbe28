// The browser's half of reader.py: typesets the mathematics, keeps the current step in view,
// and reports presses of buttons and of a presenter's keys.

function addLesson(host) {
  const article = styled(host, "lesson", "article")
  const send = (message) => tell("part", message)
  article.tabIndex = 0
  let shown = {}

  async function typeset(html) {
    article.innerHTML = html
    loadMathJax()
    const tex2svg = await mathJax
    for (const math of article.querySelectorAll(".math:not([role])")) {
      math.setAttribute("role", "math")
      math.setAttribute("aria-label", math.textContent)
      try {
        const picture = tex2svg(math.textContent, {display: math.tagName === "DIV"})
        // MathJax draws a command that it does not know as red text.
        const fault = picture.querySelector("[data-mjx-error], [data-mml-node=mtext][fill=red]")
        if (fault) throw new Error(fault.dataset.mjxError ?? "Unknown command")
        math.replaceChildren(picture)
      } catch ({message}) {
        math.className = "fault"
        math.removeAttribute("role")
        math.textContent = `The formula ${math.textContent} cannot be typeset: ${message}.`
        continue
      }
      math.firstChild.setAttribute("aria-hidden", true)
      // A line must not break between a formula and its comma.
      const next = math.nextSibling
      if (next?.nodeType === Node.TEXT_NODE && /^[.,;:?)]/.test(next.data)) {
        math.append(next.data[0])
        next.deleteData(0, 1)
      }
    }
    if (!isPaged) scrollToStep()
  }

  const elementOf = (step) => article.querySelector(`[data-button="${step - 1}"]`)
    ?? (step ? article.querySelector("details") : null)
  const lineHeight = () => parseFloat(getComputedStyle(article).lineHeight)
  // How far the text must scroll for the element's end to show.
  const overhang = (element) => element.getBoundingClientRect().bottom - article.getBoundingClientRect().bottom

  // The text that leads up to a button stays in view above it.
  function distanceTo(element) {
    const paragraph = element.closest("p") ?? element
    const last = paragraph.nextElementSibling?.matches("details:not([open])") ? paragraph.nextElementSibling : paragraph
    const top = element.getBoundingClientRect().top - article.getBoundingClientRect().top
    return Math.min(overhang(last) + lineHeight() / 3, top - lineHeight() / 3)
  }

  function scrollToStep(isOnward = false) {
    const element = elementOf(shown.step)
    if (!element || (shown.step === 1 && !element.closest("details"))) return article.scrollTo(0, 0)
    const isInView = element.getBoundingClientRect().top > article.getBoundingClientRect().top
    article.scrollBy(0, Math.max(distanceTo(element), isOnward && isInView ? 0 : -Infinity))
  }

  // Scrolls instead of a step that would pass unread text, or open an answer to an unseen question.
  function pageOn() {
    const [current, next] = [elementOf(shown.step), elementOf(shown.step + 1)]
    const answer = next?.closest("details:not([open])")
    const page = article.clientHeight - 1.5 * lineHeight()
    let distance = article.scrollHeight - article.clientHeight - article.scrollTop
    if (current?.matches("button") && overhang(current) > 1) distance = distanceTo(current)
    else if (answer) distance = overhang(answer) > 1 ? distance : 0
    else if (next?.matches("button")) distance = distanceTo(next) > page ? page : 0
    else if (overhang(article.lastElementChild ?? article) <= 1) distance = 0
    if (distance < 1) return false
    article.scrollBy(0, Math.min(distance, page))
    return isPaged = true
  }

  let clicked = null
  let isPaged = false
  function show(spec) {
    const {html = "", step = 0} = spec ?? {}
    const isOnward = html === shown.html && step > shown.step
    if (html !== shown.html) typeset(html)
    shown = {html, step}
    isPaged = false
    const [current, answer] = [elementOf(step), article.querySelector("details")]
    for (const button of article.querySelectorAll("[data-button]")) {
      button.setAttribute("aria-current", button === current)
    }
    // The text must not move under the pointer.
    if (clicked && clicked === current) return
    clicked = null
    if (answer) answer.open = answer.contains(current)
    scrollToStep(isOnward)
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
    if (event.repeat || (event.key === "PageDown" && pageOn())) return
    send([event.key, shown.step])
  })
  // In a presentation the banner lies below the text, and a warning there takes room from it.
  const banner = document.querySelector("main > .banner")
  const sizes = new ResizeObserver(() => {
    host.style.setProperty("--banner-height", `${banner.offsetHeight}px`)
    if (shown.step > 1 && !isPaged && (!clicked || overhang(clicked) > 0)) scrollToStep(true)
  })
  for (const element of [banner, article]) sizes.observe(element)
  return show
}

drawers.lesson = addLesson(document.getElementById("lesson"))
