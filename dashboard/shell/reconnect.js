// After a lost connection the page reloads as soon as the server answers. The address holds the
// choices, and edits that the server never answered are sent again.

const RETRY_MS = 1000
// A connection that fails at once is not tried again at once.
const LEAST_PAGE_AGE_MS = 5000
const RETURN_MS = 60_000

function takeFromSession(name) {
  const value = JSON.parse(sessionStorage.getItem(name))
  sessionStorage.removeItem(name)
  return value
}

const unansweredEdits = takeFromSession("edits") ?? []
// Whether this tab had a place on the server a moment ago.
const isReturning = Date.now() - takeFromSession("left") < RETURN_MS

async function serverAnswers() {
  const {src} = document.querySelector("script[src]")
  const how = {method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(5 * RETRY_MS)}
  return fetch(src, how).then(({status}) => status < 500, () => false)
}

async function reconnect() {
  document.getElementById("lost").hidden = false
  // Only the sidebar's edits can be sent again.
  for (const part of document.querySelectorAll("header, main")) part.inert = true
  do await new Promise((resolve) => setTimeout(resolve, RETRY_MS))
  while (document.hidden || performance.now() < LEAST_PAGE_AGE_MS || !await serverAnswers())
  location.reload()
}

addEventListener("connection_lost", reconnect, {once: true})
addEventListener("pagehide", () => {
  if (!document.getElementById("loading")) sessionStorage.setItem("left", Date.now())
  // The pieces of an upload are too large to keep.
  const kept = [edits.travelling, ...edits.waiting].filter((edit) => edit?.form === "sidebar" && !edit.value?.name)
  if (!document.getElementById("lost").hidden) sessionStorage.setItem("edits", JSON.stringify([...unansweredEdits, ...kept]))
})
