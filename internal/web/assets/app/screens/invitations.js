import { h } from "../lib/dom.js";
import { t, when } from "../lib/i18n.js";
import { PEOPLE_PAGE, cancelInvitation, listInvitations, resendInvitation, roleName } from "../lib/people.js";
import { USERS_EDIT } from "../lib/session.js";
import { ask } from "../parts/dialog.js";
import { actionsColumn, back, heading, table } from "../parts/layout.js";
import { pagedList } from "../parts/pagedlist.js";
import { attempt, done } from "../parts/states.js";

/** @typedef {import("../lib/people.js").Invitation} Invitation */

const mailStates = { QUEUED: ["warning", t("Mail is waiting")], SENT: ["good", t("Mail was sent")], FAILED: ["bad", t("Mail failed")] };

/** @type {import("../main.js").Screen} */
export async function invitationsScreen(session, { query }) {
  const mayEdit = session.may(USERS_EDIT);
  const area = await pagedList(query, {
    read: listInvitations, size: PEOPLE_PAGE, what: t("Invitations"), nothing: t("Nobody is waiting to join."),
    draw: (items) => table(t("Invitations"), [t("Email"), t("Roles"), t("Mail"), t("Link"), ...(mayEdit ? [actionsColumn()] : [])], items.map((each) => row(each, mayEdit)), "cards"),
  });
  return [back("#/people", t("People")), heading(t("Invitations"), t("Who has yet to use the link in their mail.")), area];
}

/**
 * @param {Invitation} invitation
 * @param {boolean} mayEdit
 */
function row({ id, email, roles, mail, invited_by: inviter, expires_at: expires }, mayEdit) {
  const date = when(expires, { dateStyle: "medium" });
  const expired = new Date(`${expires.replace(" ", "T")}Z`) < new Date();
  const resend = async () => {
    await resendInvitation(id);
    done(t("Sent a new link to {email}.", { email }));
  };
  const cancel = async () => {
    const question = {
      title: t("Cancel the invitation of {email}?", { email }), action: t("Cancel invitation"), cancel: t("Keep it"), danger: true,
      body: t("Their link stops working. Someone who has not joined yet also leaves the list of people."),
    };
    if (await ask({ ...question, run: () => cancelInvitation(id) })) done(t("Cancelled the invitation of {email}.", { email }));
  };
  return h("tr", {},
    h("th", { scope: "row" }, email, h("p", { className: "muted small plain" }, t("Invited by {name}", { name: inviter }))),
    h("td", {}, roles.map(roleName).join(", ")),
    h("td", {}, h("span", { className: `badge ${mailStates[mail][0]}` }, mailStates[mail][1])),
    h("td", { className: "whole muted" }, expired ? h("span", { className: "badge bad" }, t("Expired on {date}", { date })) : t("Works until {date}", { date })),
    mayEdit && h("td", { className: "actions" },
      h("button", { className: "quiet", "aria-label": t("Resend to {email}", { email }), onclick: attempt(resend) }, t("Resend")),
      h("button", { className: "quiet danger", "aria-label": t("Cancel invitation of {email}", { email }), onclick: cancel }, t("Cancel invitation"))));
}
