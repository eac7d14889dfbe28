// Outlines and tables that are too large for a link, in the browser's IndexedDB. See model/history.py.

const MOST_STORED_BYTES = 100e6

const settled = (request) => new Promise((resolve, reject) => {
  request.onsuccess = request.oncomplete = () => resolve(request.result)
  request.onerror = request.onabort = () => reject(request.error)
})

async function outlines() {
  const request = indexedDB.open("fracsolver", 1)
  request.onupgradeneeded = () => {
    request.result.createObjectStore("outlines").createIndex("use", ["used", "size"])
  }
  return (await settled(request)).transaction("outlines", "readwrite").objectStore("outlines")
}

// Those that have been unused for longest make room.
async function storeOutline(key, data) {
  const store = await outlines()
  store.put({data, used: Date.now(), size: data.length}, key)
  const newestFirst = store.index("use").openKeyCursor(null, "prev")
  let total = 0
  newestFirst.onsuccess = () => {
    const cursor = newestFirst.result
    if (!cursor) return
    total += cursor.key[1]
    if (total > MOST_STORED_BYTES) store.delete(cursor.primaryKey)
    cursor.continue()
  }
  await settled(store.transaction)
}

const keyIn = (address) => address?.match(/#kept=(\w+)/)?.[1]

// `current` is the address that the server shows, whose outline it therefore has.
async function withOutline(address, current) {
  const key = keyIn(address)
  if (!key || key === keyIn(current)) return address
  try {
    const store = await outlines()
    const stored = await settled(store.get(key))
    store.put({...stored, used: Date.now(), size: stored.data.length}, key)
    return `${address}&stored=${stored.data}`
  } catch {
    return address  // the server says that it is missing
  }
}
