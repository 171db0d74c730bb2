// Changing the roles of several people at once.

import { APIError } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { fullName, readPerson, updatePerson } from "../lib/people.js";
import { assignableRoles } from "../lib/roles.js";
import { go } from "../lib/router.js";
import { ask } from "../parts/dialog.js";
import { explain } from "../parts/errors.js";
import { field, select } from "../parts/form.js";
import { rolePicker } from "../parts/rolepicker.js";
import { done } from "../parts/states.js";

/** @type {Record<string, (held: string[], ticked: string[]) => string[]>} */
const ways = {
  add: (held, ticked) => [...new Set([...held, ...ticked])],
  remove: (held, ticked) => held.filter((id) => !ticked.includes(id)),
  replace: (_, ticked) => ticked,
};

/**
 * Each person is saved alone. Those who fail are named, and saving again tries only them.
 * @param {import("../lib/session.js").Session} session
 * @param {import("../lib/people.js").Person[]} people
 */
export async function askToChangeRoles(session, people) {
  const picker = rolePicker(t("Roles"), await assignableRoles(session), []);
  const failures = h("ul", { className: "small" });
  const count = people.length;
  let left = people;
  const saved = await ask({
    title: t("Roles of {count} people", { count }),
    action: t("Save roles"),
    body: [
      field(t("What to do"), select([["add", t("Add the ticked roles")], ["remove", t("Take the ticked roles away")], ["replace", t("Replace their roles with the ticked ones")]], { name: "way" })),
      picker.element,
      failures,
    ],
    run: async ({ way }) => {
      if (picker.chosen().length === 0) throw new APIError(t("Tick at least one role."), { code: "NOT_PICKED" });
      const failed = new Map();
      for (const person of left) {
        await change(person.id, (held) => ways[way](held, picker.chosen())).catch((error) => failed.set(person, explain(error)));
      }
      left = [...failed.keys()];
      fill(failures, [...failed].map(([person, reason]) => h("li", {}, h("strong", {}, fullName(person)), ": ", reason)));
      if (left.length > 0) throw new APIError(t("{count} people were not changed. Any others are saved.", { count: left.length }), { code: "PARTLY_SAVED" });
    },
  });
  if (saved) done(t("Saved the roles."));
  else if (left.length < count) go();
}

/**
 * Works from the roles that a person has now, so that a colleague's change stays.
 * @param {string} id
 * @param {(held: string[]) => string[]} next
 */
export async function change(id, next) {
  const roles = next((await readPerson(id)).roles.map((role) => role.id));
  if (roles.length === 0) throw new APIError(t("Everyone needs at least one role."), { code: "NO_ROLE" });
  await updatePerson({ id, role_ids: roles });
}
