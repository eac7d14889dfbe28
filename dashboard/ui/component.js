// The browser's half of component.py. `render` runs once for each element.

let sent = 0

window.defineComponent = (tag, css, render) => {
  const sheet = new CSSStyleSheet()
  sheet.replaceSync(`:host { display: block; } ${css}`)
  customElements.define(tag, class extends HTMLElement {
    connectedCallback() {
      if (this.shadowRoot) return
      const el = this.attachShadow({mode: "open"})
      el.adoptedStyleSheets = [sheet]
      const id = this.getAttribute("channel")
      const channel = Bokeh.documents.map((doc) => doc.get_model_by_id(id)).find(Boolean)
      render({
        el,
        channel,
        spec: () => JSON.parse(channel.spec),
        // The count makes a repeated message a change.
        send: (data) => { channel.message = JSON.stringify({data, count: ++sent}) },
        // Bokeh may draw the element anew, and the one that it drops must stay silent.
        on: (name, react) => channel.properties[name].change.connect(() => this.isConnected && react()),
      })
    }
  })
}
