import { counted, h } from "../lib/dom.js";
import { HISTORY_PAGE, listRoles, readHistory, restoreRole, tooStrong } from "../lib/roles.js";
import { go, keep, toID, toNumber } from "../lib/router.js";
import { ROLES_EDIT, USERS_VIEW } from "../lib/session.js";
import { ask } from "../parts/dialog.js";
import { back, delta, heading, pageIn, pager, tally } from "../parts/layout.js";
import { attempt, load, pageOrFirst, toast } from "../parts/states.js";

/** @typedef {import("../lib/roles.js").Change} Change */
/** @typedef {import("../lib/roles.js").Role} Role */
/** @typedef {import("../lib/session.js").Session} Session */

// A longer list of resources is folded away.
const UNFOLDED = 6;

/** @type {import("../main.js").Screen} */
export async function historyScreen(session, { query }) {
  const number = query.get("role") ?? "";
  const role = number ? toID(number) : undefined;
  const roles = new Map((await listRoles()).map((r) => [r.id, r]));
  const area = h("div", { className: "stack" });

  /** @type {(page: number) => Promise<unknown>} */
  const show = (wanted) => load(area, async () => {
    const { items, total_count: total, page } = await pageOrFirst(wanted, (n) => readHistory({ role, page: n, withMembers: session.may(USERS_VIEW) }));
    const formerName = (/** @type {Change} */ change) => items.find((c) => c.role_id === change.role_id && c.version === change.version - 1)?.name;
    return [
      [...Map.groupBy(items, (change) => timeOf(change).toLocaleDateString("en", { dateStyle: "full" }))].map(([day, changes]) => [
        h("h2", {}, day),
        h("ol", { className: "card timeline" }, changes.map((change) => entry(session, change, roles.get(change.role_id), formerName(change)))),
      ]),
      pager({ page, size: HISTORY_PAGE, total, what: "Changes" }, (to) => {
        keep({ role: number, page: to > 1 && to });
        return show(to);
      }),
    ];
  });

  await show(pageIn(query));
  return [
    role && back("#/history", "All history"),
    heading("History", role ? `Changes to ${roles.get(role)?.name ?? "one role"}, newest first.` : "Who changed which role, newest first."),
    area,
  ];
}

/** @param {Change} change */
function timeOf(change) {
  return new Date(`${change.created_at.replace(" ", "T")}Z`);
}

/**
 * @param {Session} session
 * @param {Change} change
 * @param {Role | undefined} now The role as it is, unless it is deleted.
 * @param {string | undefined} formerName Known if the version before is on the same page.
 */
function entry(session, change, now, formerName) {
  const role = h("strong", {}, now ? h("a", { href: `#/roles/${toNumber(now.id)}` }, change.name) : change.name);
  const member = change.member ?? "a colleague";
  const count = change.granted.length + change.revoked.length;
  const renamed = formerName !== undefined && formerName !== change.name;
  const sentence = {
    CREATED: ["created ", role],
    UPDATED: renamed || count === 0 ? [`renamed ${renamed ? `“${formerName}”` : "a role"} to `, role] : ["changed ", role],
    DELETED: ["deleted ", role],
    RESTORED: ["restored ", role],
    ASSIGNED: ["gave ", role, ` to ${member}`],
    UNASSIGNED: ["took ", role, ` from ${member}`],
  }[change.action];
  const isVersion = !change.action.endsWith("ASSIGNED");
  const time = timeOf(change).toLocaleTimeString("en", { timeStyle: "short" });

  return h("li", {},
    h("div", { className: "stack tight" },
      h("div", {},
        h("p", {}, `${change.actor} `, sentence),
        h("p", { className: "muted small" }, isVersion ? `${time} · version ${change.version}` : time)),
      count > UNFOLDED ? folded(session, change) : count > 0 && delta(session.tree, change)),
    isVersion && session.may(ROLES_EDIT) && change.version !== now?.version
      && h("button", {
        "aria-label": `Restore version ${change.version} of ${change.name}`, onclick: attempt(() => askToRestore(session, change, now)),
      }, "Restore"));
}

/**
 * The list is made when it is opened: a page of history can name thousands of resources.
 * @param {Session} session
 * @param {Change} change
 */
function folded(session, change) {
  const details = h("details", {}, h("summary", {}, tally(change)));
  details.addEventListener("toggle", () => details.append(delta(session.tree, change)), { once: true });
  return details;
}

/**
 * @param {Session} session
 * @param {Change} change
 * @param {Role | undefined} now
 */
async function askToRestore(session, change, now) {
  const obstacle = now && (await tooStrong(session, now));
  if (obstacle) {
    await ask({ title: `“${now.name}” cannot be restored`, body: obstacle, action: "OK", cancel: null });
    return;
  }
  const holders = now?.users_count ? ` It applies at once to ${counted(now.users_count, "person", "people")}.` : "";
  const body = now
    ? `The role gets the name and permissions that it had then. This can be undone here.${holders}`
    : "The deleted role comes back with the name and permissions that it had then. Nobody holds it yet.";
  const run = () => restoreRole(change.role_id, change.version);
  if (await ask({ title: `Restore version ${change.version} of “${change.name}”?`, body, action: "Restore", run })) {
    toast(`Restored “${change.name}”.`);
    go();
  }
}
