// How a screen saves without undoing a colleague's work, and without doing a thing twice.

import { APIError } from "./api.js";

/**
 * Refuses a save if what it replaces is no longer what the member saw.
 * @param {Record<string, any>} seen
 * @param {Record<string, any>} now
 * @param {string[]} [keys] The keys that the save replaces.
 */
export function requireUnchanged(seen, now, keys = Object.keys(seen)) {
  if (keys.some((key) => JSON.stringify(seen[key] ?? "") !== JSON.stringify(now[key] ?? ""))) {
    throw new APIError("", { code: "VERSION_CONFLICT" });
  }
}

/**
 * Makes a save that sends only the values that differ from those seen, unless a colleague has changed one of the same.
 * @param {Record<string, any>} seen
 * @param {() => Promise<Record<string, any>>} read
 * @param {(changes: Record<string, string>, now: Record<string, any>) => Promise<unknown>} save
 * @returns {(values: Record<string, string>) => Promise<unknown>}
 */
export function savingChanges(seen, read, save) {
  return async (values) => {
    const now = await read();
    // A value that is already as typed was saved by an attempt whose reply was lost.
    const changes = Object.entries(values).filter(([name, value]) => value !== (seen[name] ?? "") && value !== now[name]);
    requireUnchanged(seen, now, changes.map(([name]) => name));
    return save(Object.fromEntries(changes), now);
  };
}

/**
 * Makes a creation that can be tried again after a lost reply. It does nothing if the earlier attempt has worked.
 * @template Values
 * @param {(values: Values) => Promise<number>} count Counts the things that are like the one to be made.
 * @param {(values: Values) => Promise<unknown>} create
 * @returns {(values: Values) => Promise<void>}
 */
export function creatingOnce(count, create) {
  /** @type {Map<string, number>} */
  const before = new Map();
  return async (values) => {
    const [key, now] = [JSON.stringify(values), await count(values)];
    if (now > (before.get(key) ?? now)) return;
    before.set(key, now);
    await create(values);
  };
}
