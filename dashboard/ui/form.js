// The browser's half of form.py. Each builder makes a field's elements and returns its updater.

const PIECE_BYTES = 2_000_000

function write(element, text = "") {
  if (element.textContent !== text) element.textContent = text
}

async function typeset(element, latex = "") {
  if (element.dataset.latex === latex) return
  element.dataset.latex = latex
  const tex2svg = await mathJax
  if (element.dataset.latex !== latex) return
  element.replaceChildren(...(latex ? [tex2svg(latex, {display: false})] : []))
  element.firstChild?.setAttribute("aria-hidden", true)
}

// A caret under an excerpt would slip where lines wrap, so the character itself is marked.
function complain(element, message) {
  const [, cause, excerpt, gap] = message.match(/^([^]*\n) {4}(.*)\n {4}( *)\^$/) ?? []
  if (!cause) return write(element, message)
  const letters = [...excerpt]
  const code = make("code")
  const mark = make("mark")
  mark.textContent = letters[gap.length] ?? " "
  code.append(letters.slice(0, gap.length).join(""), mark, letters.slice(gap.length + 1).join(""))
  element.replaceChildren(cause, code)
}

function base64Of(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result.split("base64,")[1] ?? "")
    reader.onerror = reject
    reader.readAsDataURL(blob)
  })
}

function labelled(box, tag, attributes) {
  const id = `field-${box.dataset.name}`
  return [make("label", box, {for: id}), make(tag, box, {id, ...attributes})]
}

// Leaves a box alone while it holds typing that has not been sent.
function typedInput(box, send, attributes) {
  const [label, input] = labelled(box, "input", attributes)
  const {dataset} = input
  input.oninput = () => { dataset.typing = true }
  input.onchange = () => { delete dataset.typing; send(input.value) }
  input.onblur = () => { delete dataset.typing }
  // A refused text may be right by now, as z is once the dimension is 3.
  input.onkeydown = ({key}) => key === "Enter" && !dataset.typing && box.matches(".refused") ? send(input.value) : true
  const update = (field) => {
    write(label, field.label)
    const text = String(field.value ?? "")
    if (!dataset.typing && input.value !== text) input.value = text
  }
  return [input, update]
}

const builders = {
  number(box, send) {
    const [input, update] = typedInput(box, send, {type: "number"})
    return (field) => {
      Object.assign(input, {min: field.low ?? "", max: field.high ?? "", step: field.whole ? 1 : "any"})
      input.placeholder = field.placeholder ?? ""
      update(field)
    }
  },
  slider(box, send) {
    const updateNumber = builders.number(box, send)
    const range = make("input", box, {type: "range"})
    return (field) => {
      updateNumber(field)
      const place = field.log ? Math.log10 : (value) => value
      const step = field.step ?? (field.whole ? 1 : (field.high - field.low) / 200)
      Object.assign(range, {min: place(field.low), max: place(field.high), step: field.log ? 0.1 : step})
      range.value = place(field.value)
      range.setAttribute("aria-label", `${field.label} slider`)
      range.oninput = () => {
        const exact = field.log ? (10 ** range.value).toPrecision(2) : (+range.value).toPrecision(12)
        const value = Math.min(Math.max(field.whole ? Math.round(exact) : +exact, field.low), field.high)
        box.querySelector("[type=number]").value = value
        send(value)
      }
    }
  },
  text(box, send) {
    const [input, update] = typedInput(box, send, {type: "text", spellcheck: false, autocomplete: "off", autocapitalize: "off"})
    const math = make("div", box, {class: "typeset", "aria-hidden": true, tabindex: -1})
    let complaint
    return (field) => {
      update(field)
      input.placeholder = field.placeholder ?? ""
      typeset(math, field.error ? "" : field.latex)
      if (field.error !== complaint && field.position != null) input.setSelectionRange(field.position, field.position)
      complaint = field.error
    }
  },
  select(box, send) {
    const [label, select] = labelled(box, "select")
    select.onchange = () => send(select.value)
    return (field) => {
      write(label, field.label)
      select.replaceChildren(...field.options.map(([value, text]) => new Option(text, value)))
      select.value = field.value
    }
  },
  choice(box, send) {
    box.setAttribute("role", "radiogroup")
    return (field) => {
      box.setAttribute("aria-label", field.label)
      const buttons = [...box.querySelectorAll("button")]
      buttons.slice(field.options.length).forEach((button) => button.remove())
      field.options.forEach(([value, text], index) => {
        const button = buttons[index] ?? make("button", box, {role: "radio"})
        write(button, text)
        button.setAttribute("aria-checked", value === field.value)
        button.onclick = () => send(value)
      })
    }
  },
  switch(box, send) {
    const [label, input] = labelled(box, "input", {type: "checkbox", role: "switch"})
    input.onchange = () => send(input.checked)
    return (field) => { write(label, field.label); input.checked = field.value }
  },
  button(box, send) {
    const button = make("button", box)
    button.onclick = () => send(null)
    return (field) => write(button, field.label)
  },
  fold(box, send) {
    const button = make("button", box)
    return (field) => {
      write(button, field.label)
      button.setAttribute("aria-expanded", field.value)
      button.onclick = () => send(!field.value)
    }
  },
  upload(box, send) {
    const [label, input] = labelled(box, "input", {type: "file"})
    return (field) => {
      write(label, field.label)
      input.accept = field.value
      input.onchange = async () => {
        const [file] = input.files
        if (!file) return
        input.value = ""
        if (file.size > field.high) return send({name: file.name})
        for (let offset = 0, more = true; more; offset += PIECE_BYTES) {
          more = offset + PIECE_BYTES < file.size
          send({name: file.name, offset, more, base64: await base64Of(file.slice(offset, offset + PIECE_BYTES))})
        }
      }
    }
  },
  menu(box, send) {
    const [button, list] = [make("button", box), make("div", box, {popover: "auto"})]
    button.popoverTargetElement = list
    list.onbeforetoggle = () => {
      dispatchEvent(new Event("menu-opens"))
      const {right, bottom} = button.getBoundingClientRect()
      list.style.inset = `${Math.min(bottom + 2, innerHeight - 40 * list.children.length - 10)}px ${innerWidth - right}px auto auto`
    }
    return (field) => {
      button.textContent = field.label
      list.replaceChildren(...field.options.map(([value, textContent]) => {
        const onclick = () => { list.hidePopover(); send(value) }
        return Object.assign(make("button"), {textContent, onclick})
      }))
    }
  },

  // These two act on their card, in the browser alone. form.css gives them their signs.
  unzoom: (box, send) => builders.enlarge(box, send),
  enlarge(box, send) {
    const button = make("button", box)
    button.onclick = () => send(null)
    return (field) => button.setAttribute("aria-label", field.label)
  },

  figure(box, send, signal) {
    let texts = []
    const show = () => write(box, (texts[film.moment] ?? texts[0])?.[1])
    addEventListener("moment", show, {signal})
    return (field) => { texts = field.options; show() }
  },

  player,
  progress(box) {
    const bar = make("progress", box, {max: 1, "aria-label": "Progress"})
    const words = make("span", box)
    let announced
    return (field) => {
      // A screen reader hears of each quarter, not of each frame.
      const stage = `${field.label?.match(/^[A-Z]\w+/)} ${Math.floor(4 * field.value)}`
      if (stage !== announced) document.getElementById("spoken").textContent = field.label
      announced = stage
      if (field.value == null) bar.removeAttribute("value")
      else bar.value = field.value
      write(words, field.label)
    }
  },
  note(box) {
    return (field) => {
      if (/warning|error/.test(field.style)) box.setAttribute("role", "alert")
      write(box, field.label)
    }
  },
  math(box) {
    box.setAttribute("role", "math")
    return (field) => {
      box.setAttribute("aria-label", field.label)
      box.tabIndex = 0
      if (!box.firstChild) write(box, field.label)
      typeset(box, field.latex)
    }
  },
}

// One edit travels at a time, and a dragged slider keeps only its newest value waiting.
const edits = {waiting: [], travelling: null, serial: 0}
const forms = new Map()

function sendNextEdit() {
  if (edits.travelling) return
  edits.travelling = edits.waiting.shift()
  if (edits.travelling) tell("edit", {...edits.travelling, serial: ++edits.serial})
  document.body.setAttribute("aria-busy", Boolean(edits.travelling))
}

addEventListener("received", ({detail: {answered}}) => {
  if (!edits.travelling || answered !== edits.serial) return
  const {form} = edits.travelling
  edits.travelling = null
  sendNextEdit()
  forms.get(form)?.()
})

// `actions` are the presses that the browser deals with by itself, by their fields' names.
function addForm(form, host, style, actions = {}) {
  const root = styled(host, "form")
  root.className = `form ${style}`
  const rows = new Map()
  let fields = []

  function propose(name, value) {
    if (actions[name]) return actions[name](value)
    const [row, last] = [rows.get(name), edits.waiting.at(-1)]
    if (/slider|player/.test(row.kind) && last?.form === form && last.name === name) edits.waiting.pop()
    edits.waiting.push({form, name, value})
    if (row.kind !== "player") film.due = performance.now() + REST_AFTER_EDIT_MS
    row.drawn = null
    sendNextEdit()
  }

  function build(field) {
    const box = make("div", null, {"data-name": field.name})
    const life = new AbortController()
    const update = builders[field.kind](box, (value) => propose(field.name, value), life.signal)
    return {box, update, life, kind: field.kind, problem: make("pre", null, {role: "alert"})}
  }

  function draw(row, field) {
    const described = JSON.stringify(field)
    const isEdited = (edit) => edit?.form === form && edit.name === field.name
    if ([edits.travelling, ...edits.waiting].some(isEdited) || row.drawn === described) return
    row.drawn = described
    row.box.className = `field ${field.kind} ${field.style ?? ""} ${field.error ? "refused" : ""}`
    row.box.title = field.hint ?? ""
    row.update(field)
    complain(row.problem, field.error ?? "")
    if (field.error) row.box.append(row.problem)
    else row.problem.remove()
  }

  forms.set(form, (given = fields) => {
    fields = given
    host.hidden = !fields.length
    host.toggleAttribute("data-player", fields.some(({kind}) => kind === "player"))
    host.toggleAttribute("data-notices", fields.some(({style}) => /warning|error/.test(style)))
    for (const [name, row] of rows) {
      if (fields.some((field) => field.name === name && field.kind === row.kind)) continue
      row.box.remove()
      row.life.abort()
      rows.delete(name)
    }
    fields.forEach((field, index) => {
      if (!rows.has(field.name)) rows.set(field.name, build(field))
      const row = rows.get(field.name)
      if (root.children[index] !== row.box) root.insertBefore(row.box, root.children[index] ?? null)
      draw(row, field)
    })
  })
  host.hidden = true
}

drawers.form = (fields, name) => forms.get(name)?.(fields ?? [])
for (const host of document.querySelectorAll("[data-form]")) addForm(host.dataset.form, host, host.dataset.style)
