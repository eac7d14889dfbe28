// The browser's half of card.py: a grid of cards, each with a form for its head and a plot.

const cards = new Map()

function addCard(letter) {
  const element = make("article", document.getElementById("cards"), {class: "card", style: `grid-area: ${letter}`})
  const head = make("div", element)
  const plot = new LivePlot(make("div", element, {class: "plot"}), (...event) => tell("plot", [letter, ...event]))
  const card = {element, plot}
  card.enlarge = (isEnlarged) => {
    element.toggleAttribute("data-enlarged", isEnlarged)
    head.shadowRoot.querySelector(".enlarge button")?.setAttribute("aria-label", isEnlarged ? "Shrink" : "Enlarge")
    plot.setEnlarged(isEnlarged)
  }
  addForm(letter, head, "card", {
    enlarge: () => card.enlarge(!plot.isEnlarged),
    unzoom: () => plot.endZoom(),
    save: (format) => tell("save", [letter, format.toLowerCase(), film.moment, plot.zoom]),
  })
  return cards.set(letter, card).get(letter)
}

drawers.cards = ({css, cards: specs}) => {
  write(document.getElementById("layout"), css)
  for (const [letter, {element, plot}] of cards) {
    if (letter in specs) continue
    plot.setSpec(null)
    element.remove()
    cards.delete(letter)
    forms.delete(letter)
  }
  Object.entries(specs).forEach(([letter, spec], order) => {
    const {element, plot} = cards.get(letter) ?? addCard(letter)
    element.style.order = order
    element.classList.toggle("stale", spec.is_stale)
    element.classList.toggle("text", spec.is_text)
    plot.canvas.setAttribute("aria-label", `${spec.title}. ${spec.hint}`)
    if (JSON.stringify(spec) !== JSON.stringify(plot.card)) plot.setCard(spec)
  })
}

drawers.plot = (spec, letter) => cards.get(letter)?.plot.setSpec(spec)

const redrawPlots = () => cards.forEach(({plot}) => plot.drawSoon())
addEventListener("moment", () => cards.forEach(({plot}) => plot.spec?.marks.some((mark) => (mark.picture ?? mark).frames) && plot.drawSoon()))
addEventListener("keydown", ({key}) => key === "Escape" && cards.forEach((card) => card.enlarge(false)))
