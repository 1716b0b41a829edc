// What a reload must not lose. It lasts as long as the browser's tab.

export function recall(name) {
  try {
    return JSON.parse(sessionStorage.getItem('ineireg.' + name));
  } catch {
    return null;
  }
}

// Returns false if the browser has no room, or allows no storage.
export function remember(name, value) {
  try {
    sessionStorage.setItem('ineireg.' + name, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}
