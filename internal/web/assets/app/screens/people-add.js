import { APIError } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { addPerson } from "../lib/people.js";
import { assignableRoles } from "../lib/roles.js";
import { ask } from "../parts/dialog.js";
import { field, required, select, textField } from "../parts/form.js";
import { done } from "../parts/states.js";

/**
 * Makes the fields of a colleague.
 * @param {Partial<import("../lib/people.js").Person>} person
 * @param {string} emailHint
 */
export function personFields(person, emailHint) {
  const email = h("input", { type: "text", name: "email", value: person.email ?? "", inputMode: "email", maxLength: 255, autocomplete: "off", ...required });
  return [
    h("div", { className: "pair" }, textField(t("First name"), "firstname", person.firstname, required), textField(t("Last name"), "lastname", person.lastname, required)),
    field(t("Email"), email, emailHint),
    h("div", { className: "pair" }, textField(t("Job title (optional)"), "job_title", person.job_title), textField(t("Telephone (optional)"), "telephone", person.telephone)),
  ];
}

/**
 * @param {import("../lib/session.js").Session} session
 * @param {{structure_id: string, name: string}[]} teams
 */
export async function askToAdd(session, teams) {
  const roles = await assignableRoles(session);
  let outcome = "";
  const added = await ask({
    title: t("Add colleague"),
    action: t("Add colleague"),
    body: [
      personFields({}, t("They get a mail with a link to join.")),
      field(t("Role"), select(roles.map(({ id, name }) => [id, name]), { name: "role_id", value: roles.find((role) => role.is_default)?.id })),
      teams.length > 0 && field(t("Team"), select([["", t("No team")], ...teams.map((team) => [team.structure_id, team.name])], { name: "target_id" })),
    ],
    run: async (values) => {
      const { email } = values;
      try {
        await addPerson(values);
        outcome = t("Added {email}.", { email });
      } catch (error) {
        // Adobe's API reports an invitation as an error.
        if (!(error instanceof APIError && error.code === "INVITATION_SENT")) throw error;
        outcome = t("{email} has an account already and was invited. Until they accept, they are under Invitations.", { email });
      }
    },
  });
  if (added) done(outcome);
}
